"""Finds anr-dialog's buttons in a picture by their colours, for the e2e and the VM tests."""
from harness import BUILD

DIALOG = BUILD / "tools/anr-dialog/anr-dialog"

# The colours (red, green, blue) that the buttons have once they accept a tap.
COLOURS = {"wait": (0x25, 0x61, 0xe3), "close": (0xf9, 0xe1, 0xe1)}


def find_buttons(picture):
    """Returns the middle of each button as {"wait": (x, y), "close": (x, y)}, or None.

    picture must have width, height and pixel(x, y). It is sampled on a grid. A button is found if
    12 or more points have about its colour.
    """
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
