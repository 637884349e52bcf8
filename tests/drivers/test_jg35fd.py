import pytest

from drivers import jg35fd
from drivers.jg35fd import Jg35fdDecoder
from drivers.readings import Heading, Rejected, TurnRate
from tests.drivers.streams import gyro_frame


def test_requests_are_the_published_bytes():
    assert bytes.fromhex("02 83 32 B5 0D") == jg35fd.START
    assert bytes.fromhex("02 83 39 BC 0D") == jg35fd.STOP


def test_angle_and_rate_are_big_endian_and_the_rate_is_signed():
    # 0x3333 is a fifth of 65535; 0x8001 is -32767; 83 + 07 + 33 + 33 + 80 + 01 = 171.
    readings = Jg35fdDecoder().feed(bytes.fromhex("02 83 07 33 33 80 01 71 0D"))
    assert readings == [Heading(pytest.approx(72)), TurnRate(pytest.approx(-200))]


def test_the_last_count_is_a_whole_turn():
    assert Jg35fdDecoder().feed(gyro_frame(65535, 0))[0] == Heading(0.0)


def test_framing_bytes_in_the_data_do_not_split_a_frame():
    heading, rate = Jg35fdDecoder().feed(gyro_frame(0x0283, 0x0D0D, unknown=0x0D))
    assert heading.degrees == pytest.approx(643 * 360 / 65535)
    assert rate.degrees_per_s == pytest.approx(3341 * 200 / 32767)


@pytest.mark.parametrize("kept", range(2, 9))
def test_a_frame_that_starts_inside_a_cut_one_is_read(kept):
    readings = Jg35fdDecoder().feed(gyro_frame(1000, 5)[:kept] + gyro_frame(0, 0))
    assert readings == [Rejected("bad checksum"), Heading(0.0), TurnRate(0.0)]


def test_no_flipped_bit_gets_through():
    for bit in range(72):
        spoilt = (int.from_bytes(gyro_frame(12345, -678)) ^ 1 << bit).to_bytes(9)
        assert all(isinstance(reading, Rejected) for reading in Jg35fdDecoder().feed(spoilt))
