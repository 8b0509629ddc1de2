"""A serial port that never waits, and that opens again after it has vanished."""

import errno
import os
import termios
from contextlib import suppress

import serial

from bci_limb_nodes.errors import InputError

_REOPEN_S = 0.5
_READ_BYTES = 4096


class DeviceError(Exception):
    """Trouble with a link or with the device on it. The message goes on from the device's name."""


class SerialLine:
    def __init__(self, port: str, baud: int) -> None:
        self._port, self._baud = port, baud
        self._reopen_s = 0.0
        self._serial: serial.Serial | None = open_port(port, baud)

    def keep_open(self, now_s: float) -> bool:
        """Whether the port is open, after another try if one is due."""
        if self._serial is None and now_s >= self._reopen_s:
            self._reopen_s = now_s + _REOPEN_S
            with suppress(InputError):
                self._serial = open_port(self._port, self._baud)
        return self._serial is not None

    def read(self) -> bytes:
        """What has arrived."""
        try:
            return os.read(self._descriptor(), _READ_BYTES)
        except BlockingIOError:
            return b""
        except OSError as error:
            raise self._drop() from error

    def write(self, data: bytes) -> None:
        # pyserial's own write spins for as long as the buffer is full.
        try:
            written = os.write(self._descriptor(), data)
        except OSError as error:
            raise self._drop() from error
        if written < len(data):
            raise self._drop()

    def close(self) -> None:
        if self._serial is not None:
            with suppress(OSError):
                self._serial.close()
            self._serial = None

    def _descriptor(self) -> int:
        if self._serial is None:
            raise OSError(errno.ENODEV, "the port is closed")
        return self._serial.fileno()

    def _drop(self) -> DeviceError:
        if self._serial is not None:
            # Closing would wait for unsent commands, and they must not arrive late.
            with suppress(OSError, termios.error):
                self._serial.reset_output_buffer()
        self.close()
        return DeviceError("is disconnected. Check the cable")


def open_port(port: str, baud: int) -> serial.Serial:
    """Open a port for this process alone, or raise ``InputError``."""
    try:
        opened = serial.Serial(port, baud, timeout=0, exclusive=True)
        _keep_dtr_on_close(opened)
    except (OSError, ValueError, termios.error) as error:
        raise InputError(f"{port}: {_explain(error)}.") from error
    # An FTDI adapter otherwise keeps each reply for 16 ms. Other ports lack the setting.
    with suppress(ValueError, NotImplementedError):
        opened.set_low_latency_mode(True)
    return opened


def _keep_dtr_on_close(port: serial.Serial) -> None:
    """DTR that falls on closing rises at the next opening, which resets an Uno or a Nano and lets its servos go."""
    mode = termios.tcgetattr(port.fileno())
    mode[2] &= ~termios.HUPCL
    termios.tcsetattr(port.fileno(), termios.TCSANOW, mode)


def _explain(error: Exception) -> str:
    number = getattr(error, "errno", None)
    if number == errno.ENOENT:
        return "there is no such port. Plug the device in; 'bci-limb doctor' lists the ports"
    if number in (errno.EACCES, errno.EPERM):
        return "you may not use this port. 'bci-limb doctor' says which group to join"
    if number in (errno.EAGAIN, errno.EBUSY):
        return "another program is using this port. Close that program"
    return "cannot be opened as a serial port. 'bci-limb doctor' lists the ports"
