"""Talking to a running daemon. Importing this is cheap, because a stop must not wait."""

import json
import os
import socket
from collections.abc import Mapping
from typing import Any

from vtpsd.errors import InputError

TIMEOUT_S = 60.0  # the daemon may have a very long path to read


class UnreachableError(Exception):
    """No daemon answered; the message says why."""


def ask(
    path: str | os.PathLike[str], request: Mapping[str, object], timeout_s: float = TIMEOUT_S
) -> dict[str, Any]:
    """The daemon's answer: its snapshot, with `accepted` and `reasons`."""
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(timeout_s)
        try:
            connection.connect(os.fspath(path))
        except PermissionError:
            raise UnreachableError(
                f"{path}: this user may not open it; join the socket's group"
            ) from None
        except OSError as error:
            raise UnreachableError(
                f"{path}: no daemon is listening ({error.strerror or error}); "
                "start vtpsd, or name its socket with --socket"
            ) from None
        try:
            connection.sendall(json.dumps(request).encode() + b"\n")
            with connection.makefile("rb") as stream:
                answer: dict[str, Any] = json.loads(stream.readline())
        except (OSError, ValueError):
            raise UnreachableError(
                f"{path}: the daemon did not answer, so the order may or may not have been "
                "followed; if the ship must stop, use the hardware stop"
            ) from None
    if "problems" in answer:
        raise InputError(*answer["problems"])
    return answer
