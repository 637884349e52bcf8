import math

import pytest

from drivers.maestro import MaestroDecoder, MaestroEncoder, Output, crc7, pulses_us
from drivers.readings import Feedback, Rejected
from drivers.sentence import SentenceDecoder, SentenceEncoder
from tests.drivers.streams import sentence

OUTPUTS = (
    Output(0, ((-105, 800), (35, 2200))),
    Output(5, ((-35, 2200), (105, 800))),  # a servo that turns the other way
    Output(2, ((-27, 1100), (0, 1500), (27, 2040))),
    Output(3, ((0, 1500), (10, 1900))),
)
GOOD = Feedback()
OLD = Rejected("PVTSA: old sequence")


def test_maestro_command_is_four_targets_and_an_error_poll():
    # 1000, 1250, 1500 and 1900 us are 4000, 5000, 6000 and 7600 quarters.
    expected = bytes.fromhex("84 00 20 1F  84 05 08 27  84 02 70 2E  84 03 30 3B  A1")
    assert MaestroEncoder(OUTPUTS).encode(-85, 60, 0, 10) == expected


def test_maestro_crc_is_that_of_the_users_guide():
    assert crc7(bytes.fromhex("83 01")) == 0x17


def test_maestro_crc_follows_every_packet_and_leaves_no_remainder():
    data = MaestroEncoder(OUTPUTS, crc=True).encode(-85, 60, 0, 10)
    packets = [data[start : start + 5] for start in range(0, len(data), 5)]
    assert b"".join(each[:-1] for each in packets) == MaestroEncoder(OUTPUTS).encode(-85, 60, 0, 10)
    for packet in packets:
        bits = "".join(f"{byte:08b}"[::-1] for byte in packet)[:-1]  # as they go on the wire
        remainder = 0
        for bit in bits:  # long division by x^7 + x^3 + 1
            remainder = remainder << 1 | int(bit)
            remainder ^= 0b10001001 * (remainder >> 7)
        assert remainder == 0


def test_calibration_is_linear_between_rows_in_quarter_microseconds():
    assert pulses_us(OUTPUTS, (-78.63, 0, 13.5, 7)) == {0: 1063.75, 5: 1850, 2: 1770, 3: 1780}


def test_calibration_never_goes_beyond_its_table():
    assert pulses_us(OUTPUTS, (-500, 500, 99, -1)) == {0: 800, 5: 800, 2: 2040, 3: 1500}


@pytest.mark.parametrize("encoder", [MaestroEncoder(OUTPUTS), SentenceEncoder()])
@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_no_encoder_sends_a_non_finite_command(encoder, value):
    with pytest.raises(ValueError, match="cannot send"):
        encoder.encode(-80, 70, value, 10)


def test_maestro_errors_are_named_by_bit():
    assert MaestroDecoder().feed(bytes.fromhex("00 00  18 00  00 01")) == [
        GOOD,
        Feedback(fault="serial CRC error, serial protocol error"),
        Feedback(fault="script program counter error"),
    ]


def test_maestro_timeout_is_excused_only_in_the_first_answer():
    assert MaestroDecoder().feed(b"\x20\x00" * 2) == [GOOD, Feedback(fault="serial timeout")]


def test_maestro_error_is_seen_after_a_lost_byte():
    readings = MaestroDecoder().feed(bytes.fromhex("00 00  00  10 00  00 00"))
    assert readings == [GOOD, Rejected("stray byte"), Feedback(fault="serial protocol error"), GOOD]


def test_a_talker_on_the_maestros_port_is_no_proof_of_life():
    readings = MaestroDecoder().feed(sentence("HEHDT,4.0,T") * 3)
    assert set(readings) == {Rejected("stray byte")}


def test_sentence_commands_count_up():
    encoder = SentenceEncoder()
    assert encoder.encode(-78.6, 73.38, -1e-9, 10) == sentence(
        "PVTSC,0,-78.600,73.380,0.000,10.000"
    )
    assert encoder.encode(-105, 105, -27, 0) == sentence("PVTSC,1,-105.000,105.000,-27.000,0.000")


def test_sentence_sequence_wraps_at_65536():
    encoder = SentenceEncoder()
    sent = [encoder.encode(0, 0, 0, 0) for _ in range(65537)]
    assert [command.split(b",")[1] for command in sent[-2:]] == [b"65535", b"0"]


def answers(*sequences):
    return SentenceDecoder().feed(b"".join(sentence(f"PVTSA,{n},,,,,A") for n in sequences))


@pytest.mark.parametrize(
    ("fields", "reading"),
    [
        ("7,-78.5,73.25,0,10,A", Feedback(-78.5, 73.25)),
        ("7,-78.5,73.25,0,10,V", Feedback(-78.5, 73.25, "status V")),
        ("7,,,,,A", GOOD),
        ("7,nan,73,0,10,A", Rejected("PVTSA: bad angle")),
        ("7,-78,73,0,10,", Rejected("PVTSA: bad status")),
        ("65536,-78,73,0,10,A", Rejected("PVTSA: bad sequence")),
    ],
)
def test_sentence_answer_gives_the_measured_angles(fields, reading):
    assert SentenceDecoder().feed(sentence(f"PVTSA,{fields}")) == [reading]


def test_an_echo_of_the_command_is_no_answer():
    assert SentenceDecoder().feed(SentenceEncoder().encode(-80, 70, 0, 10)) == []


def test_a_repeated_answer_is_no_proof_of_life():
    assert answers(*[5] * 50) == [GOOD] + [OLD] * 49


def test_a_loop_of_old_answers_is_no_proof_of_life():
    assert answers(*[5, 6, 7] * 20) == [GOOD] * 3 + [OLD] * 57


def test_answers_may_skip_and_wrap():
    assert answers(65530, 65535, 0, 9) == [GOOD] * 4


def test_a_board_is_heard_again_after_one_wild_sequence():
    assert answers(1, 20000, *range(2, 15)) == [GOOD] * 2 + [OLD] * 10 + [GOOD] * 3
