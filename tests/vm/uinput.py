"""Input devices that a test plugs into the guest's kernel."""
from pathlib import Path

import evdev
from evdev import ecodes


class Device(evdev.UInput):
    """Takes evdev.UInput's arguments. Its node is `path`, and close() unplugs it."""

    def _find_device(self):
        # python-evdev's own method would open every node to find this device, and keep the device
        # open.
        return None

    def __init__(self, events, name, **options):
        inputs = Path("/sys/devices/virtual/input")
        before = set(inputs.glob("input*/event*"))
        super().__init__(events, name, **options)
        node, = set(inputs.glob("input*/event*")) - before
        self.path = f"/dev/input/{node.name}"

    def frame(self, *events):
        """Writes each (type, code, value), and a SYN_REPORT."""
        for event in events:
            self.write(*event)
        self.syn()

    def key(self, code, down=None):
        """Presses and releases a key or a button.

        With down=True it only presses, and with down=False it only releases.
        """
        for state in (True, False) if down is None else (down,):
            self.frame((ecodes.EV_KEY, code, int(state)))


class Keyboard(Device):
    def __init__(self, name="Test keyboard", keys=range(ecodes.KEY_ESC, ecodes.KEY_MICMUTE + 1),
                 **options):
        super().__init__({ecodes.EV_KEY: list(keys)}, name, **options)


class Mouse(Device):
    def __init__(self, name="Test mouse", **options):
        super().__init__({
            ecodes.EV_KEY: [ecodes.BTN_LEFT, ecodes.BTN_RIGHT, ecodes.BTN_MIDDLE],
            ecodes.EV_REL: [ecodes.REL_X, ecodes.REL_Y, ecodes.REL_WHEEL],
        }, name, **options)

    def move(self, dx, dy):
        self.frame((ecodes.EV_REL, ecodes.REL_X, dx), (ecodes.EV_REL, ecodes.REL_Y, dy))


class Touchscreen(Device):
    """Multitouch protocol B. By default one unit is one pixel of the guest's display."""

    def __init__(self, name="Test touchscreen", size=(800, 480), **options):
        ranges = {
            ecodes.ABS_X: size[0], ecodes.ABS_MT_POSITION_X: size[0],
            ecodes.ABS_Y: size[1], ecodes.ABS_MT_POSITION_Y: size[1],
            ecodes.ABS_MT_SLOT: 10, ecodes.ABS_MT_TRACKING_ID: 65536,
        }
        axes = [(code, evdev.AbsInfo(0, 0, count - 1, 0, 0, 0)) for code, count in ranges.items()]
        super().__init__({ecodes.EV_KEY: [ecodes.BTN_TOUCH], ecodes.EV_ABS: axes}, name,
                         input_props=[ecodes.INPUT_PROP_DIRECT], **options)
        self.contacts = {}
        self.contact_count = 0

    def update(self, slot, values):
        values = {ecodes.ABS_MT_SLOT: slot, ecodes.ABS_MT_TRACKING_ID: self.contacts.get(slot, -1),
                  **values}
        self.frame(*((ecodes.EV_ABS, code, value) for code, value in values.items()),
                   (ecodes.EV_KEY, ecodes.BTN_TOUCH, int(bool(self.contacts))))

    def touch(self, x, y, slot=0):
        """Puts a finger down, or moves it."""
        if slot not in self.contacts:
            self.contacts[slot] = self.contact_count
            self.contact_count += 1
        self.update(slot, {ecodes.ABS_MT_POSITION_X: x, ecodes.ABS_MT_POSITION_Y: y,
                           ecodes.ABS_X: x, ecodes.ABS_Y: y})

    def lift(self, slot=0):
        del self.contacts[slot]
        self.update(slot, {})

    def tap(self, x, y):
        self.touch(x, y)
        self.lift()
