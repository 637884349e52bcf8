"""A record in one named file, written as the events come: for runs on virtual time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from vtpsd.config.schema import Config
from vtpsd.errors import InputError
from vtpsd.recording.encoding import encode
from vtpsd.recording.events import Event, Journal
from vtpsd.recording.folder import PartName
from vtpsd.recording.part import Part, is_record


class RecordFile(Journal):
    """It loses nothing, and so may block or raise. It replaces no file but an earlier record."""

    problem: str | None = None

    def __init__(self, config: Config, file: Path) -> None:
        if PartName.of(file):
            raise InputError(f"{file}: is named as the daemon's records are; choose another name")
        if file.is_file() and not is_record(file):
            raise InputError(f"{file}: exists and is not a flight record; choose another name")
        self._config = config
        self._file = file

    def __enter__(self) -> "RecordFile":
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def start(self) -> None:
        with self._explained():
            self._stream = self._file.open("wb")
            self._part = Part(self._stream, self._config, number=1, epoch_s=0.0)

    def close(self) -> None:
        with self._explained(), self._stream:
            self._part.finish()

    def _put(self, event: Event) -> None:
        with self._explained():
            for topic, data in encode(event):
                self._part.add(event.time_s, topic, data)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"{self._file}: cannot be written: {error.strerror}") from None
