"""Bytes that a user saved, as text."""

from pathlib import Path

from vtpsd.errors import InputError


def read_text(file: Path, max_bytes: int) -> str:
    try:
        with file.open("rb") as stream:
            data = stream.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}") from None
    if len(data) > max_bytes:
        raise InputError(f"{file}: is larger than the limit of {max_bytes} bytes")
    return data.decode("utf-8-sig")
