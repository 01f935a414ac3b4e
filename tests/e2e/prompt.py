"""Finds anr-dialog in a picture, as a user would. The tests in tests/vm use it too."""
from harness import BUILD

DIALOG = BUILD / "tools/anr-dialog/anr-dialog"

# Those of buttons that are ready for a tap.
COLOURS = {"wait": (0x25, 0x61, 0xe3), "close": (0xf9, 0xe1, 0xe1)}


def find_buttons(picture):
    """{"wait": (x, y), "close": (x, y)}, or None. picture has width, height and pixel(x, y)."""
    step = min(picture.width, picture.height) // 32
    samples = [(x, y, picture.pixel(x, y)) for y in range(0, picture.height, step)
               for x in range(0, picture.width, step)]
    buttons = {}
    for name, (red, green, blue) in COLOURS.items():
        places = [(x, y) for x, y, (r, g, b) in samples
                  if -8 < r - red < 8 and -8 < g - green < 8 and -8 < b - blue < 8]
        if len(places) < 12:
            return None
        buttons[name] = tuple(sorted(axis)[len(places) // 2] for axis in zip(*places))
    return buttons


def is_asking(client):
    """Whether the dialog's window takes input."""
    return client.has_focus("anr-dialog")
