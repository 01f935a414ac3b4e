"""Compares libanr's ABI with the baseline files. Run as a script, it rewrites the baseline."""
import re
import subprocess
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
SOURCE = HERE.parent.parent
FUNCTIONS = HERE / "libanr.abi"
CONSTANTS = HERE / "libanr.constants"
FOLDERS = ("client-lib", "protocol", "common")


def run(*command, **options):
    return subprocess.check_output(command, text=True, **options)


def declarations(tree):
    """The text of anr.h without its comments."""
    return re.sub(r"/\*.*?\*/", "", (tree / "client-lib/anr.h").read_text(), flags=re.S)


def describe_functions(tree, scratch):
    """Returns abidw's description of libanr.

    The library is compiled here with fixed options, so that no option or path of a meson build gets
    into the baseline.
    """
    library = scratch / "libanr.so"
    sources = [path.relative_to(tree) for folder in ("client-lib", "protocol")
               for path in sorted((tree / folder).glob("*.c"))]
    run("cc", "-g", "-shared", "-fPIC", "-D_GNU_SOURCE", "-fvisibility=hidden", *sources,
        *(f"-I{folder}" for folder in FOLDERS), "-o", library,
        "-Wl,-soname,libanr.so.1,--version-script=client-lib/libanr.sym", cwd=tree)
    return run("abidw", "--header-file", "client-lib/anr.h", "--drop-private-types",
               "--drop-undefined-syms", "--exported-interfaces-only", "--no-architecture",
               "--no-corpus-path", "--no-comp-dir-path", "--no-elf-needed", "--no-show-locs",
               "--no-parameter-names", "--type-id-style", "hash", library, cwd=tree)


def describe_constants(tree, scratch):
    """Returns a line "NAME value" for each constant in anr.h.

    abidiff does not check the enums of flags, because functions take flags as plain integers.
    """
    names = re.findall(r"^\t(ANR_\w+)", declarations(tree), re.M)
    prints = "".join(f'printf("{name} %d\\n", {name});' for name in names)
    run("cc", "-xc", "-", "-include", "stdio.h", "-include", tree / "client-lib/anr.h",
        "-o", scratch / "constants", input=f"int main(void) {{ {prints} }}")
    return run(scratch / "constants")


def find_breaks(tree, scratch):
    """Describes the changes that would break a program built against the baseline, or returns "".
    """
    (scratch / "now.abi").write_text(describe_functions(tree, scratch))
    diff = subprocess.run(["abidiff", "--no-added-syms", FUNCTIONS, scratch / "now.abi"],
                          capture_output=True, text=True, check=False)
    now = describe_constants(tree, scratch).splitlines()
    lost = [f"no longer: {line}\n" for line in CONSTANTS.read_text().splitlines()
            if line not in now]
    return (f"abidiff: {diff.stdout}{diff.stderr}" if diff.returncode else "") + "".join(lost)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        FUNCTIONS.write_text(describe_functions(SOURCE, Path(folder)))
        CONSTANTS.write_text(describe_constants(SOURCE, Path(folder)))
