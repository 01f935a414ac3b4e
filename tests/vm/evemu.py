"""Plays an evemu recording through a uinput device. It uses none of anrd's parsing code."""
import time
from collections import defaultdict

from evdev import AbsInfo, ecodes

from uinput import Device

INPUT_TYPES = ecodes.EV_KEY, ecodes.EV_REL, ecodes.EV_MSC, ecodes.EV_SW


def set_bits(mask):
    return [bit for bit in range(8 * len(mask)) if mask[bit // 8] >> bit % 8 & 1]


class Recorded(Device):
    def __init__(self, text, prefix=""):
        lines = defaultdict(list)
        for line in text.splitlines():
            lines[line[:2]].append(line[2:].partition("#")[0].split())

        masks = defaultdict(bytes)
        for kind, *mask in lines["B:"]:
            masks[int(kind, 16)] += bytes.fromhex("".join(mask))
        codes = {kind: set_bits(masks[kind]) for kind in INPUT_TYPES if any(masks[kind])}
        # Set the fuzz to 0, because the kernel already filtered the values when they were recorded.
        for code, low, high, _, flat, *resolution in lines["A:"]:
            axis = AbsInfo(0, int(low), int(high), 0, int(flat), int((resolution or [0])[0]))
            codes.setdefault(ecodes.EV_ABS, []).append((int(code, 16), axis))

        bus, vendor, product, version = (int(word, 16) for word in lines["I:"][0])
        properties = set_bits(bytes.fromhex("".join(sum(lines["P:"], []))))
        super().__init__(codes, prefix + " ".join(lines["N:"][0]), vendor=vendor,
                         product=product, version=version, bustype=bus, input_props=properties)
        self.recorded = [(float(stamp), int(kind, 16), int(code, 16), int(value))
                         for stamp, kind, code, value in lines["E:"]]

    def play(self, wait_until_read, longest_pause):
        """Writes the events, pausing at most longest_pause seconds between two of them.

        Calls wait_until_read() before the evdev buffer can overflow. That buffer holds 64 events or
        8 frames, whichever is more.
        """
        last, unread, frames = self.recorded[0][0], 0, 0
        for stamp, *event in self.recorded:
            if stamp > last and longest_pause:
                time.sleep(min(stamp - last, longest_pause))
            last, unread = stamp, unread + 1
            self.write(*event)
            if event[:2] != [ecodes.EV_SYN, ecodes.SYN_REPORT]:
                continue
            frames += 1
            if frames >= 6 and unread >= 48:
                wait_until_read()
                unread = frames = 0
