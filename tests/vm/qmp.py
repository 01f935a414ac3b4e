"""Controls QEMU's keyboard, tablet and display from inside the guest, over QEMU's QMP protocol."""
import itertools
import json
import os
from pathlib import Path

PORT = "/dev/virtio-ports/qmp"
WIDTH, HEIGHT = 800, 480
AXIS_MAX = 0x7fff


class Screenshot:
    def __init__(self, ppm):
        _, size, _, self.rgb = ppm.split(b"\n", 3)
        self.width, self.height = map(int, size.split())

    def pixel(self, x, y):
        offset = 3 * (y * self.width + x)
        return tuple(self.rgb[offset:offset + 3])


class Qmp:
    def __init__(self):
        self.port = open(PORT, "r+b", buffering=0)
        self.replies = open(self.port.fileno(), "rb", closefd=False)
        self.ids = (f"{os.getpid()}.{number}" for number in itertools.count())
        # QEMU refuses this command if an earlier program in this guest has sent it. That does no
        # harm.
        self.exchange("qmp_capabilities", {})

    def close(self):
        self.replies.close()
        self.port.close()

    def exchange(self, command, arguments):
        request = {"execute": command, "arguments": arguments, "id": next(self.ids)}
        self.port.write(json.dumps(request).encode() + b"\n")
        for line in self.replies:
            reply = json.loads(line)
            if reply.get("id") == request["id"]:
                return reply
        raise EOFError("QEMU closed its monitor")

    def execute(self, command, **arguments):
        reply = self.exchange(command, arguments)
        if "error" in reply:
            raise RuntimeError(f"{command}: {reply['error']['desc']}")
        return reply["return"]

    def send(self, kind, *items):
        self.execute("input-send-event", events=[{"type": kind, "data": item} for item in items])

    def key(self, name, down=None):
        """Presses and releases a key.

        With down=True it only presses, and with down=False it only releases. The names are QEMU's,
        such as a, ret and shift.
        """
        for state in (True, False) if down is None else (down,):
            self.send("key", {"key": {"type": "qcode", "data": name}, "down": state})

    def button(self, name="left", down=None):
        """Like key(), for the buttons left, right, middle, wheel-up and wheel-down."""
        for state in (True, False) if down is None else (down,):
            self.send("btn", {"button": name, "down": state})

    def move(self, x, y):
        """Moves the pointer to a pixel of the display."""
        self.send("abs", {"axis": "x", "value": round(x * AXIS_MAX / WIDTH)},
                  {"axis": "y", "value": round(y * AXIS_MAX / HEIGHT)})

    def click(self, x, y):
        self.move(x, y)
        self.button()

    def screenshot(self, name=None):
        """The display's pixels. With a name, the host also keeps $ANR_OUTPUT_DIR/NAME.png."""
        folder = Path(os.environ["ANR_OUTPUT_DIR"])
        if name:
            self.execute("screendump", filename=str(folder / f"{name}.png"), format="png")

        path = folder / f"{next(self.ids)}.ppm"
        self.execute("screendump", filename=str(path))
        screenshot = Screenshot(path.read_bytes())
        path.unlink()
        return screenshot
