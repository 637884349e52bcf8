from dataclasses import replace

import pytest

from tests.recording.runs import write
from vtpsd.recording.events import Gap, Guard, Received, Tick
from vtpsd.recording.reader import open_record
from vtpsd.recording.record_file import RecordFile
from vtpsd.recording.replay import replay


@pytest.fixture
def rewritten(run, tmp_path):
    def record_of(events):
        with RecordFile(run[0], tmp_path / "changed.mcap") as journal:
            write(journal, events)
        return open_record(tmp_path / "changed.mcap")

    return record_of


def tick_index(events, count):
    return [index for index, event in enumerate(events) if isinstance(event, Tick)][count]


def test_a_simulated_run_replays_to_the_same_commands(recorded, events, cli):
    report = cli("replay", recorded, "--json").json
    assert (report["same"], report["difference"], report["gap_s"]) == (True, None, None)
    assert report["commands"] == sum(isinstance(event, Tick | Guard) for event in events)


def test_replay_shows_the_first_difference(events, rewritten, cli):
    events, index = list(events), tick_index(events, 70)
    snapshot = events[index].snapshot
    command = replace(snapshot.command, bow_rps=snapshot.command.bow_rps + 0.01)
    events[index] = replace(events[index], snapshot=replace(snapshot, command=command))
    record = rewritten(events)

    shown = cli("replay", record.file, status=1).out.splitlines()
    assert shown[0] == "The first difference is at 7.00 s, after 70 equal commands:"
    assert [line.split()[0] for line in shown if line.endswith("<")] == ["bow_rps"]
    assert replay(record, tolerance=0.02).difference is None


def test_other_settings_differ_from_the_first_order_on(recorded):
    found = replay(open_record(recorded, {"control.law": "paper"})).difference
    assert 5.0 <= round(found.time_s, 3) <= 5.5


def test_replay_works_from_the_raw_bytes(events, rewritten):
    index = tick_index(events, 60)
    rest = [e for e in events[index:] if not (isinstance(e, Received) and e.source == "gyro")]
    assert 6.0 < replay(rewritten(events[:index] + rest)).difference.time_s < 6.8


def test_replay_stops_where_events_were_lost(events, rewritten):
    index = tick_index(events, 60)
    result = replay(rewritten([*events[:index], Gap(8.0), *events[tick_index(events, 80) :]]))
    assert (result.commands, result.difference, result.gap_s) == (60, None, 8.0)
