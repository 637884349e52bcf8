"""The Pololu Maestro servo controller, in the compact protocol of its user's guide (0J40)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from drivers.readings import Feedback, Reading, Rejected

SET_TARGET = 0x84
GET_ERRORS = 0xA1
ERRORS = (  # by bit
    "serial signal error",
    "serial overrun",
    "serial buffer full",
    "serial CRC error",
    "serial protocol error",
    "serial timeout",
    "script stack error",
    "script call stack error",
    "script program counter error",
)
_TIMEOUT = 1 << ERRORS.index("serial timeout")

Table = Sequence[tuple[float, float]]


@dataclass(frozen=True, slots=True)
class Output:
    """A channel, and rows of (degrees or rps, microseconds) in rising order of the first."""

    channel: int
    calibration: Table


def interpolate(table: Table, value: float) -> float:
    """Linear between the rows, and never beyond the first or the last."""
    if not math.isfinite(value):
        raise ValueError(f"cannot send {value} to an actuator")
    value = max(value, table[0][0])
    for (x0, y0), (x1, y1) in pairwise(table):
        if value <= x1:
            return y0 + (y1 - y0) * (value - x0) / (x1 - x0)
    return table[-1][1]


def pulses_us(outputs: Sequence[Output], values: Sequence[float]) -> dict[int, float]:
    """Each channel's pulse width for a command, in the board's steps of 0.25 microseconds."""
    return {
        output.channel: round(4 * interpolate(output.calibration, value)) / 4
        for output, value in zip(outputs, values, strict=True)
    }


def crc7(packet: bytes) -> int:
    crc = 0
    for byte in packet:
        crc ^= byte
        for _ in range(8):
            crc = (crc ^ 0x91 if crc & 1 else crc) >> 1
    return crc


class MaestroEncoder:
    """Four targets, then the error poll whose answer is the only proof that the board is there."""

    def __init__(self, outputs: Sequence[Output], crc: bool = False) -> None:
        """`outputs` are the port rudder, starboard rudder, thruster and propeller."""
        self._outputs = outputs
        self._crc = crc

    def encode(
        self, port_deg: float, starboard_deg: float, bow_rps: float, propeller_rps: float
    ) -> bytes:
        pulses = pulses_us(self._outputs, (port_deg, starboard_deg, bow_rps, propeller_rps))
        packets = [_set_target(channel, pulse) for channel, pulse in pulses.items()]
        packets.append(bytes((GET_ERRORS,)))
        if self._crc:
            packets = [packet + bytes((crc7(packet),)) for packet in packets]
        return b"".join(packets)


def _set_target(channel: int, pulse_us: float) -> bytes:
    high, low = divmod(round(4 * pulse_us), 128)
    return bytes((SET_TARGET, channel, low, high))


class MaestroDecoder:
    """Answers to the error poll: two bytes, the low one first, with nothing to frame them.

    Only nine bits are in use. So a second byte above 1 shows that a byte was lost or added, and
    is taken for the first of the next answer. An error can then be misnamed, but not missed.
    """

    def __init__(self) -> None:
        self._low: int | None = None
        self._excused = _TIMEOUT  # the first answer tells of the silence before the port was open

    def feed(self, data: bytes) -> list[Reading]:
        readings: list[Reading] = []
        for byte in data:
            if self._low is None:
                self._low = byte
            elif byte > 1:
                readings.append(Rejected("stray byte"))
                self._low = byte
            else:
                readings.append(_feedback((byte << 8 | self._low) & ~self._excused))
                self._low, self._excused = None, 0
        return readings


@cache
def _feedback(bits: int) -> Feedback:
    names = [name for bit, name in enumerate(ERRORS) if bits >> bit & 1]
    return Feedback(fault=", ".join(names) or None)
