"""The numbers in daemon/probe/waits/syscalls.c are those of each architecture's kernel headers."""
import ast
import re
import subprocess

import pytest

from harness import SOURCE

# In the order of the table's columns: the preprocessor, and the header with the numbers.
COLUMNS = {
    "x86-64": ("cc", "asm/unistd_64.h"),
    "arm64": ("aarch64-linux-gnu-gcc", "asm/unistd.h"),
    "armhf": ("arm-linux-gnueabihf-gcc", "asm/unistd.h"),
    "i386": ("cc", "asm/unistd_32.h"),
}
# The old select() of i386 has other arguments, and no C library uses it.
LEFT_OUT = {("i386", "select")}


def read_table():
    """{name: [number or "NONE" for each column]}"""
    text = (SOURCE / "daemon/probe/waits/syscalls.c").read_text()
    rows = re.findall(r"^\t(?:CALL|SOME)\((\w+), (\w+), (\w+), (\w+), (\w+),", text, re.M)
    assert len(rows) == len(re.findall(r"^\t(?:CALL|SOME)\(", text, re.M)) > 50
    restart = re.search(r"restart_numbers\[TABLE_COUNT\] = { (\d+), (\d+), (\d+), (\d+),", text)
    return {name: numbers for name, *numbers in rows} | {"restart_syscall": restart.groups()}


def add_up(expression):
    """The value of a macro such as "(0 + 162)", or "NONE" if the macro is not defined."""
    if "__NR" in expression:
        return "NONE"
    return str(sum(map(ast.literal_eval, re.findall(r"\w+", expression))))


@pytest.mark.parametrize("architecture", COLUMNS)
def test_each_number_is_the_kernels(architecture):
    compiler, header = COLUMNS[architecture]
    column = list(COLUMNS).index(architecture)
    ours = {name: numbers[column] for name, numbers in read_table().items()
            if (architecture, name) not in LEFT_OUT}
    source = f"#include <{header}>\n" + "".join(f'"{name}" __NR_{name}\n' for name in ours)
    text = subprocess.check_output([compiler, "-E", "-P", "-"], input=source, text=True)
    assert ours == {name: add_up(value) for name, value in re.findall(r'^"(\w+)" (.*)', text, re.M)}
