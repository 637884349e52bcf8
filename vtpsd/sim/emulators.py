"""The devices' side of each protocol. They keep no time and add no noise."""

import math
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Protocol

from drivers import jg35fd, maestro
from drivers.nmea import KNOT_M_S, Framer, frame, number
from drivers.readings import Accuracy, Fix, Heading, NoFix, Reading, TurnRate, Velocity, Wind
from vtpsd.config.schema import Config
from vtpsd.supervisor.codecs import maestro_outputs
from vtpsd.values import Command, clip

_MINUTE_STEPS = 10**8  # eight decimals of a minute of arc are 0.02 mm


def gnss_bytes(readings: Iterable[Reading]) -> bytes:
    """One epoch of a receiver: GGA for a Fix or NoFix, VTG for a Velocity, GST for an Accuracy."""
    bodies, time = [], ""
    for reading in readings:
        if isinstance(reading, Fix):
            time = _time(reading.time_of_day_s)
            latitude = _coordinate(reading.latitude_deg, 2, "NS")
            longitude = _coordinate(reading.longitude_deg, 3, "EW")
            bodies.append(
                f"GNGGA,{time},{latitude},{longitude},{reading.quality},12,0.8,1.0,M,0.0,M,,"
            )
        elif isinstance(reading, Velocity):
            north, east = reading.north_m_s, reading.east_m_s
            course, speed = math.degrees(math.atan2(east, north)) % 360, math.hypot(north, east)
            bodies.append(f"GNVTG,{course:.2f},T,,M,{speed / KNOT_M_S:.3f},N,{speed * 3.6:.3f},K,D")
        elif isinstance(reading, NoFix):
            bodies.append("GNGGA,,,,,,0,00,,,M,,M,,")
        elif isinstance(reading, Accuracy):
            each = f"{reading.sigma_m / math.sqrt(2):.4f}"
            bodies.append(f"GNGST,{time},{each},{each},{each},0.0,{each},{each},{each}")
    return b"".join(map(frame, bodies))


def wind_bytes(wind: Wind) -> bytes:
    reference = "R" if wind.apparent else "T"
    return frame(f"WIMWV,{wind.angle_deg % 360:.1f},{reference},{wind.speed_m_s:.2f},M,A")


@lru_cache(maxsize=1)  # every receiver gives the same
def _time(time_of_day_s: float | None) -> str:
    if time_of_day_s is None:
        return ""
    minutes, milliseconds = divmod(round(time_of_day_s * 1000) % 86_400_000, 60_000)
    return f"{minutes // 60:02}{minutes % 60:02}{milliseconds / 1000:06.3f}"


def _coordinate(degrees: float, digits: int, sides: str) -> str:
    whole, steps = divmod(round(abs(degrees) * 60 * _MINUTE_STEPS), 60 * _MINUTE_STEPS)
    text = str(whole * 100 * _MINUTE_STEPS + steps).zfill(digits + 10)
    return f"{text[:-8]}.{text[-8:]},{sides[degrees < 0]}"


class GyroEmulator:
    """The configured gyro. A JG-35FD is silent from power-on until it is asked to send."""

    def __init__(self, config: Config) -> None:
        self._binary = config.gyro.driver == "jg35fd"
        self.restart()

    def restart(self) -> None:
        self._sending = not self._binary
        self._heard = b""

    def receive(self, data: bytes) -> None:
        heard = self._heard + data
        start, stop = heard.rfind(jg35fd.START), heard.rfind(jg35fd.STOP)
        if self._binary and start != stop:
            self._sending = start > stop
        self._heard = heard[1 - len(jg35fd.START) :]

    def encode(self, heading: Heading, rate: TurnRate | None) -> bytes:
        if not self._sending:
            return b""
        degrees = heading.degrees % 360
        if self._binary:
            counts = clip(rate.degrees_per_s / jg35fd.RATE_DEG_S, -32767, 32767) if rate else 0
            angle = round(degrees / jg35fd.ANGLE_DEG)
            return jg35fd.frame(jg35fd.PAYLOAD.pack(angle, round(counts)))
        turn = frame(f"HEROT,{rate.degrees_per_s * 60:.2f},A") if rate else b""
        return frame(f"HEHDT,{degrees:.3f},T") + turn


class Board(Protocol):
    def feed(self, data: bytes, measured: Command, fault: bool) -> tuple[Command | None, bytes]:
        """Take the daemon's bytes; give the newest whole command among them, and the answer."""


def board_for(config: Config) -> Board:
    return _MaestroBoard(config) if config.actuators.driver == "maestro" else _SentenceBoard()


class _SentenceBoard:
    def __init__(self) -> None:
        self._framer = Framer()

    def feed(self, data: bytes, measured: Command, fault: bool) -> tuple[Command | None, bytes]:
        command, answer = None, b""
        for body in self._framer.feed(data):
            if not (isinstance(body, str) and body.startswith("PVTSC,")):
                continue
            try:
                _, sequence, *fields = body.split(",")
                port, starboard, bow, propeller = (number(f, "value", -1e6, 1e6) for f in fields)
            except ValueError:
                continue
            command = Command(port, starboard, bow, propeller)
            answer += frame(
                f"PVTSA,{sequence},{measured.port_deg:.2f},{measured.starboard_deg:.2f},"
                f"{measured.bow_rps:.2f},{measured.propeller_rps:.2f},{'V' if fault else 'A'}"
            )
        return command, answer


class _MaestroBoard:
    """It has no feedback, and reports a fault as a signal error."""

    _PACKET = re.compile(rb".[\x00-\x7f]*", re.DOTALL)  # only a first byte has its top bit set
    _SIGNAL, _CRC, _PROTOCOL = 1 << 0, 1 << 3, 1 << 4

    def __init__(self, config: Config) -> None:
        self._crc = bool(config.actuators.maestro and config.actuators.maestro.crc)
        self._tables = {
            output.channel: sorted((pulse, value) for value, pulse in output.calibration)
            for output in maestro_outputs(config)
        }
        self._values: dict[int, float] = {}
        self._lengths = {maestro.SET_TARGET: 4 + self._crc, maestro.GET_ERRORS: 1 + self._crc}
        self._unfinished = b""
        self._errors = 0

    def feed(self, data: bytes, measured: Command, fault: bool) -> tuple[Command | None, bytes]:
        moved, answer = False, b""
        for packet in self._packets(data):
            if packet[0] == maestro.GET_ERRORS:
                answer += (self._errors | fault * self._SIGNAL).to_bytes(2, "little")
                self._errors = 0
            elif table := self._tables.get(packet[1]):
                pulse_us = (packet[2] | packet[3] << 7) / 4
                self._values[packet[1]] = maestro.interpolate(table, pulse_us)
                moved = True
        if not moved or len(self._values) < len(self._tables):
            return None, answer
        return Command(*(self._values[channel] for channel in self._tables)), answer

    def _packets(self, data: bytes) -> Iterator[bytes]:
        """The good packets that these bytes complete."""
        runs, self._unfinished = self._PACKET.findall(self._unfinished + data), b""
        for count, run in enumerate(runs, 1):
            length = self._lengths.get(run[0], 0)
            if len(run) < length and count == len(runs):
                self._unfinished = run
                return
            if 0 < length <= len(run):
                if self._crc and run[length - 1] != maestro.crc7(run[: length - 1]):
                    self._errors |= self._CRC
                else:
                    yield run
            if len(run) != length:
                self._errors |= self._PROTOCOL
