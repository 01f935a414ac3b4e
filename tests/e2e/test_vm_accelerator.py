"""tests/vm/boot notices a KVM that cannot run the guest. A shell script stands in for QEMU."""
import math
import runpy
import subprocess
from types import SimpleNamespace

import pytest

from harness import SOURCE

accelerator = SimpleNamespace(**runpy.run_path(str(SOURCE / "tests/vm/accelerator.py")))
REACH_INIT = "echo 'anrd guest: init has started' >console; "
HANG = "exec sleep 600"


def wait_for_script(folder, script, timeout=math.inf, init_limit=math.inf):
    with subprocess.Popen(["sh", "-c", script], cwd=folder) as qemu:
        try:
            accelerator.wait_under_kvm(qemu, folder / "console", folder / "errors", timeout,
                                       init_limit)
            return qemu.returncode
        finally:
            qemu.kill()


@pytest.mark.parametrize("script, init_limit, sign", [
    (HANG, 0.2, "has not reached its init after 0.2 s"),
    ("exit 1", math.inf, "exited before the guest reached its init"),
    ("echo 'KVM internal error. Suberror: 1' >errors; " + HANG, math.inf, "Suberror: 1"),
    (REACH_INIT + "echo 'KVM: entry failed, hardware error 0x7' >errors; " + HANG, math.inf, "0x7"),
])
def test_a_broken_kvm_is_noticed(folder, script, init_limit, sign):
    with pytest.raises(accelerator.KvmFailure, match=sign):
        wait_for_script(folder, script, init_limit=init_limit)


def test_a_guest_that_has_reached_its_init_runs_until_it_exits(folder):
    assert accelerator.INIT_MARK.decode() in (SOURCE / "tests/vm/guest/init").read_text()
    (folder / "console").write_bytes(accelerator.INIT_MARK)
    assert wait_for_script(folder, "sleep 0.3; exit 3", init_limit=0) == 3


def test_a_command_that_does_not_end_is_not_blamed_on_kvm(folder):
    with pytest.raises(subprocess.TimeoutExpired):
        wait_for_script(folder, REACH_INIT + HANG, timeout=0.2)


@pytest.mark.parametrize("forced, has_device, expected", [
    ("", True, ["kvm", "tcg"]),
    ("", False, ["tcg"]),
    ("tcg", True, ["tcg"]),
    ("kvm", False, ["kvm"]),
])
def test_the_variable_forces_an_accelerator(folder, forced, has_device, expected):
    device = "/dev/null" if has_device else folder / "absent"
    assert accelerator.choose({"ANR_VM_ACCEL": forced}, device) == expected


def test_a_wrong_value_of_the_variable_is_refused():
    with pytest.raises(ValueError, match="ANR_VM_ACCEL is 'yes', but must be kvm or tcg"):
        accelerator.choose({"ANR_VM_ACCEL": "yes"})
