"""Frames built without the code under test, and ways to cut a stream into reads."""

from pathlib import Path

import pytest

from tests.support import ROOT

CAPTURES: Path = ROOT.parent / "shared" / "captures"
needs_captures = pytest.mark.skipif(
    not (CAPTURES / "expected.json").exists(), reason=f"no receiver captures in {CAPTURES}"
)


def sentence(body):
    parity = 0
    for character in body:
        parity ^= ord(character)
    return f"${body}*{parity:02X}\r\n".encode()


def gyro_frame(angle, rate, unknown=0):
    payload = [unknown, angle >> 8, angle & 255, (rate >> 8) & 255, rate & 255]
    return bytes([0x02, 0x83, *payload, (0x83 + sum(payload)) % 256, 0x0D])


def pieces(data, random, longest=40):
    start = 0
    while start < len(data):
        end = start + random.randint(1, longest)
        yield data[start:end]
        start = end


def read_all(decoder, reads):
    return [reading for data in reads for reading in decoder.feed(data)]
