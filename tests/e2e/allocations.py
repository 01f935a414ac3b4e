"""Counts one process's allocations, and makes some fail, through allocations.c."""
import mmap
import os

from harness import BUILD


class Allocations:
    """Start the process with the variables in `env`. `plan` is the struct in allocations.c."""

    def __init__(self, path):
        path.write_bytes(bytes(24))
        with open(path, "r+b") as file:
            self.plan = memoryview(mmap.mmap(file.fileno(), 0)).cast("Q")
        self.env = {
            "ANR_ALLOCATIONS": str(path),
            "LD_PRELOAD": str(BUILD / "tests/e2e/allocations.so"),
            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
        }

    @property
    def count(self):
        return self.plan[0]

    def fail(self, nth, count=1):
        """Makes `count` allocations in a row fail, beginning with the nth from now."""
        self.plan[1] = self.count + nth
        self.plan[2] = self.plan[1] + count - 1

    def stop_failing(self):
        """Lets all allocations succeed again. Returns whether any has failed since fail()."""
        self.plan[2] = 0
        return self.count >= self.plan[1]
