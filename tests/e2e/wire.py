"""A client that speaks the protocol of docs/protocol.md without libanr, and so can break it."""
import socket
import struct
import time

from harness import MAX_WAIT

HELLO, PROOF, WINDOW, WINDOW_DESTROY, APP, ANSWER, REGISTER, UNREGISTER, REQUEST = range(1, 10)
WELCOME, REFUSED, CHANNEL, DENIED, DISPLAY = range(128, 133)
EVENTS, DISCARD, FINISH = 1, 2, 3
KEY, TOUCH_DOWN, TOUCH_UP, FOCUS = 1, 5, 7, 10


def message(opcode, ident=0, layout="", *fields):
    return struct.pack("<II" + layout, opcode, ident, *fields)


def hello(name=b"raw", fds=0, version=1):
    return message(HELLO, version, "I64s", fds, name)


def window(ident=1, name=b"main", flags=0, layer=200, rect=(0, 0, 0, 0), stamp=None):
    stamp = stamp or time.monotonic_ns()
    return message(WINDOW, ident, "IIiiIIQQ64s", flags, layer, *rect, stamp, stamp, name)


class Channel:
    """The client's end of a window's event socket."""

    def __init__(self, fd):
        self.socket = socket.socket(fileno=fd)
        self.socket.settimeout(MAX_WAIT)

    def finish(self, *serials):
        self.socket.send(struct.pack(f"<{1 + len(serials)}I", FINISH, *serials))

    def read(self):
        """The events of the next packet, as (serial, type, code)."""
        packet = self.socket.recv(8192)
        opcode, count = struct.unpack_from("<II", packet)
        return [struct.unpack_from("<IH14xI", packet, 16 + 64 * index)
                for index in range(count if opcode == EVENTS else 0)]


class RawClient:
    """A control connection. The daemon's close() closes it too."""

    def __init__(self, daemon):
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self.socket.connect(str(daemon.runtime_dir / "client"))
        self.socket.settimeout(MAX_WAIT)
        self.channels = []
        daemon.children.append(self)

    def send(self, packet, fds=()):
        socket.send_fds(self.socket, [packet], fds)

    def expect(self, opcode):
        """Skips to the next message with this opcode. Returns its body and its descriptors."""
        while True:
            try:
                packet, fds, _, _ = socket.recv_fds(self.socket, 8192, 2)
            except ConnectionResetError:
                continue
            assert packet, f"the connection closed before a message {opcode}"
            if struct.unpack_from("<I", packet)[0] == opcode:
                return packet[8:], fds

    def expect_error(self, opcode=REFUSED):
        code, text = struct.unpack("<I512s", self.expect(opcode)[0])
        return code, text.rstrip(b"\0").decode()

    def greet(self, name=b"raw", prove=True):
        """Sends the hello and waits for the welcome. With prove, also sends the nonce back."""
        self.send(hello(name))
        self.nonce = self.expect(WELCOME)[0]
        if prove:
            self.send(message(PROOF) + self.nonce)
        return self

    def create_window(self, ident=1, **state):
        self.send(window(ident, **state))
        self.channels.append(Channel(self.expect(CHANNEL)[1][0]))
        return self.channels[-1]

    def open_window(self, ident=1, **state):
        """Creates a window, finishes its focus event, and returns its channel."""
        channel = self.create_window(ident, **state)
        channel.finish()
        (serial, kind, _), = channel.read()
        assert kind == FOCUS
        channel.finish(serial)
        return channel

    def close(self):
        for channel in self.channels:
            channel.socket.close()
        self.socket.close()
