"""Writes the seed inputs and the dictionary of each fuzz target.

Usage: seeds.py FOLDER
The seeds go to FOLDER/TARGET/, and the dictionary to FOLDER/TARGET.dict. control.c and libanr.c
explain the letters of their scripts. protocol/control.h has the opcodes.
"""
import json
import re
import sys
from pathlib import Path
from struct import pack

SOURCE = Path(__file__).resolve().parents[2]
NOW = 1000 * 10**9  # fuzz_now at the start of a run
VARIED = 16  # bit 4 of an operand in control.c


def trim(packet):
    """Removes the trailing zeros after a packet's header. The targets add them again."""
    return packet[:8] + packet[8:].rstrip(b"\0")


def script(*steps):
    """Each step is (letter, operand) or (letter, operand, payload); see fuzz.h."""
    return b"\n%".join(letter.encode() + bytes([operand]) + trim(b"".join(payload))
                       for letter, operand, *payload in steps)


def message(opcode, identifier, layout="", *fields):
    return pack("<II" + layout, opcode, identifier, *fields)


def hello(peer, name):
    return "h", peer, message(1, 1, "I64s", 3, name)


def window(peer, number, flags=0, layer=200, size=0):
    return "m", peer, message(3, number, "IIiiIIQQ64s", flags, layer, 0, 0, size, size,
                              NOW, NOW + peer, b"main")


def register(peer, kind, name, value=0):
    return "m", peer, message(7, kind, "IIi64s", kind, 0, value, name)


def request(peer, kind, app, name, flags=0):
    return "m", peer, message(9, kind, "II64s64sI2s", kind, flags, app, name, 2, b"x")


def control_seeds():
    done = "d", 1, message(11, 0, "Ii2s", 1 << 9, 7, b"r")
    hung = [hello(1, b"d"), ("p", 1), window(1, 4), ("f", 1), ("f", 1),
            ("s", 0), ("t", 60), ("s", 1)]
    yield script(*hung, ("s", 2), ("f", 1), ("s", 14), ("m", 1, message(4, 4)))
    yield script(hello(0, b"e"), ("m", 0, message(5, 0, "QQI", 0, 0, 1)), *hung, ("t", 9),
                 ("d", VARIED, message(6, 0, "I", 2)), ("t", 99))
    yield script(hello(2, b"b"), window(2, 4), window(2, 1, 64, 400), window(2, 2, 32, 300, 50),
                 ("f", 2), ("F", 6), ("f", 10 + VARIED), ("s", 3), ("s", 4), ("s", 7), ("s", 10),
                 ("w", 2, pack("<II", 3, 1)), ("o", 50), ("r", 0), ("t", 250), ("x", 2))
    yield script(hello(1, b"a"), register(1, 1, b"s"), register(1, 2, b"r"), register(1, 3, b"p"),
                 hello(0, b"e"), request(0, 1, b"a", b"s", 1), done, request(0, 3, b"a", b"s"),
                 request(0, 4, b"", b"r", 4), done, request(0, 5, b"", b"p"), ("t", 250),
                 ("m", 0, message(10, 3)), request(0, 2, b"a", b"s"), ("m", 1, message(8, 1)))
    yield script(hello(0, b"e"), register(0, 4, b"load", 100), register(0, 5, b"ping", 100),
                 ("m", 0, message(5, 0, "QQI", NOW, NOW + 10**9, 0)), ("s", 1),
                 request(0, 1, b"c", b"s"), ("t", 250), ("s", 2))


def libanr_seeds():
    def events(index, *kinds):
        records = [pack("<IHHQII40x", serial, kind, flags, NOW, 1, 30)
                   for serial, (kind, flags) in enumerate(kinds, 1)]
        return "w", index, pack("<IIQ", 1, len(kinds), NOW), *records

    def work(kind):
        return message(135, kind, "IIiII64s64s512sI2s", kind, 4, 0, 1, 9, b"a", b"s", b"", 2, b"x")

    welcome = [("m", 0, message(128, 1, "Q", 5)), ("m", 0, message(132, 0, "II", 800, 480))]
    yield script(*welcome, ("c", 0, message(130, 1)), ("n", 0), events(0, (1, 1), (5, 0), (6, 0)),
                 ("n", 2), ("t", 50), events(0, (7, 0), (2, 1)), ("w", 0, pack("<IIQ", 2, 0, NOW)),
                 ("n", 0), ("o", 0), ("x", 0), ("n", 0), ("a", 0))
    yield script(*welcome, ("m", 0, work(67)), ("c", 1, work(69)), ("m", 0, work(71)), ("n", 2))
    yield script(*welcome, ("n", 0), ("r", 4), ("m", 0, message(136, 5, "III64s", 0, 0, 9, b"a")),
                 ("c", 0, message(137, 5, "IIiI2s", 0, 0, 1, 9, b"r")), ("n", 0))
    yield script(*welcome, ("m", 0, message(133, 1, "I64s2s", 9, b"d", b"z")), ("n", 0),
                 ("m", 0, message(134, 1)), ("m", 0, message(131, 0, "I2s", 13, b"no")),
                 ("m", 0, message(129, 0, "I2s", 13, b"no")))
    # libanr must not deliver a prompt with the id 0, because such a prompt could never be ended.
    yield script(*welcome, ("m", 0, message(133, 0, "I64s2s", 9, b"d", b"z")), ("n", 0))
    # An event on a window's channel with the type of a prompt (64) or a reply (81) must not be
    # delivered as one.
    yield script(*welcome, ("c", 0, message(130, 1)), ("n", 0), events(0, (64, 0), (81, 0)),
                 ("n", 0))


def status_seeds():
    key = '{"cmd":"inject","type":"key","key":"a"}\n'
    yield '{"cmd":"status"}\n{"cmd":"dump"}\n{"cmd":"devices"}\n\n{"cmd":"metrics"}\n' + key
    yield key * 5 + '{"cmd":"wait","app":"d"}\n{"cmd":"close","app":"d"}\n{"cmd":"monitor"}'
    yield ('{"cmd":"inject","type":"swipe","x":1,"y":2,"to_x":300,"to_y":9.5,"duration_ms":40}\n'
           '{"cmd":"inject","type":"tap","x":250,"y":2,"id":3,"action":"down"}\n'
           '{"cmd":"inject","type":"click","x":1,"y":2,"button":"right"}\n'
           '{"cmd":"inject","type":"scroll","x":1,"y":2,"dy":-1}\n'
           '{"cmd":"inject","type":"turn","steps":2}\n')
    yield ('{"cmd":"start-service","app":"a","name":"s","args":["\\u001b"],"foreground":true}\n'
           '{"cmd":"stop-service","app":"a","name":"s"}\n{"cmd":"provider","name":"p"}\n'
           '{"cmd":"broadcast","action":"r","data":"x","ordered":true}\n' + " \n" * 12)


def procfs_seeds():
    yield "12 (a) b) S 1 12 12 0 -1 4 9 0 3 0 5 6 0 0 20 0 1 0 77 0\n"
    yield "State:\tS\nTgid:\t12\nUid:\t1\t2\t3\t4\nNSpid:\t12\t1\nThreads:\t2\n"
    yield "202 0x10 0x80 0x2 0x0 0x0 0x0 0x7ffc00 0x7f0010\n"
    yield "1000-2000 r-xp 00001000 fe:01 99   /usr/bin/app (deleted)\n"
    yield "1: -> FLOCK  ADVISORY  WRITE 12 fe:01:99 0 EOF\n"
    yield "some avg10=0.00 avg60=0.00 avg300=0.00 total=5\n3:freezer:/a\n0::/b\n"
    yield " 0: 0100007F:0050 0100007F:9C40 01 0:0 0:0 0 0 0 7 1\n"
    yield "6,100,5000,-;text\n KEY=value\n"


def config_seeds():
    sample = (SOURCE / "daemon/config/anrd.conf").read_text()
    yield from re.split(r"\n(?=\[)", "\n".join(re.findall(r"^#?(\[.*|[a-z-]+ =.*)", sample, re.M)))
    yield "[defaults]\r\ntimeout = '1min 2,5 s' ; \xe9\r\n".encode("utf-16")


def report_seeds():
    span = {"at_ms": 10, "duration_ms": 900}
    frames = [{"module": "/lib/libc.so.6", "offset": "0x10", "entry": "0x8", "build_id": "ab"},
              {"function": "load()", "file": "a.c", "line": 3, "own": True, "inlined": False}]
    thread = {"pid": 7, "tid": 7, "name": "ui", "activity": "lock", "function": "load"}
    edge = {"type": "mutex", "object": "0x1", "pid": 7, "tid": 8, "certain": False}
    required = {"format": 1, "time": "2026-01-01T00:00:00Z", "app": "a", "pid": 7, "ui_tid": 7,
                "kind": "input", "reason": "r", "cause": "deadlock", "summary": "It waits.",
                "culprit": "lo\x7fad", "function": "load", "signature": "0123456789abcdef",
                "duration_ms": 5000, "threads": [], "wait_chain": []}
    parts = [
        {"threads": [{**thread, "state": "S", "syscall": "futex", "frames": frames}] * 2,
         "wait_chain": [{**thread, "waits_for": edge}, {**thread, "tid": 8, "process": "b"}]},
        {"samples": [{**span, "activity": "running", "task": "t", "stack": 0}, span],
         "stacks": [{"frames": [0, 1], "partial": True}], "frames": frames,
         "tasks": [{**span, "name": "t", "kind": "task", "depth": 0, "open": True}]},
        {"system": {"kernel": "6.1", "cpus": 2, "load": [1.0, 1.0, 1.0], "interval_ms": 900,
                    "top": [{"pid": 1, "name": "b", "cpu_ms": 5}], "pressure": {"cpu": 1.5},
                    "ui_thread": {"cpu_ms": 1}, "memory": {"total_kb": 9, "available_kb": 1},
                    "kernel_log": [{**span, "level": 3, "text": "k"}]},
         "dispatcher": {"windows": [{"name": "w", "waiting": 1}], "recent": [span]},
         "outcome": {**span, "result": "killed"}, "missing": [{"what": "stacks", "why": "w"}],
         "repeats": {"count": 2, "first_time": "t", "outcomes": {"died": 1}}, "brief": True},
    ]
    return (json.dumps({**required, **part}) for part in parts)


def files(*patterns):
    return (path.read_bytes() for pattern in patterns for path in sorted(SOURCE.glob(pattern)))


def words(*patterns):
    """A libFuzzer dictionary of the strings in the sources that might be keywords."""
    found = {word for text in files(*patterns) for word in re.findall(rb'"[\w:-]{2,32}"', text)}
    return b"\n".join([rb'"\x0a%"', *sorted(found)])


TARGETS = {
    "config": (config_seeds(), words("daemon/config/*.c")),
    "control": (control_seeds(), words()),
    "libanr": (libanr_seeds(), words()),
    "procfs": (procfs_seeds(), words("daemon/probe/proc/procfs.c")),
    "recording": (files("tests/data/*.evemu", "tests/data/*.yml"),
                  words("daemon/input/replay/evemu.c", "daemon/input/replay/*record*.c")),
    "report": (report_seeds(), words("tools/anrctl/report/*.c")),
    "status": (status_seeds(), words("daemon/server/status/*.c")),
}

for target, (seeds, dictionary) in TARGETS.items():
    folder = Path(sys.argv[1], target)
    folder.mkdir(parents=True, exist_ok=True)
    folder.with_suffix(".dict").write_bytes(dictionary)
    for index, seed in enumerate(seeds):
        (folder / f"seed-{index}").write_bytes(seed.encode() if isinstance(seed, str) else seed)
