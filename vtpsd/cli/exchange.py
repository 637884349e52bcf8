"""An order to the daemon, and its answer on the screen. Importing this is cheap."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from vtpsd.cli.status import Report, brief, full, pose_text
from vtpsd.daemon.client import UnreachableError, ask
from vtpsd.errors import RefusedError

_QUICK_S = 15.0  # the wait for an order that has no file to read


def send(socket: Path, request: dict[str, object]) -> dict[str, Any]:
    """Exits 1 if no daemon answers."""
    try:
        return ask(socket, request) if "file" in request else ask(socket, request, _QUICK_S)
    except UnreachableError as error:
        sys.exit(str(error))


def show(order: str, report: Report, as_json: bool) -> None:
    """Raises `RefusedError` afterwards, if the order was refused."""
    if as_json:
        print(json.dumps(report))
    else:
        for label, text in *(full if order == "status" else brief)(report), *_outcome(report):
            print(f"{label:<10} {text}")
    if not report["accepted"]:
        raise RefusedError(*report["reasons"])


def _outcome(report: Report) -> Iterator[tuple[str, str]]:
    for note in report.get("notes", ()):
        yield "note", note
    for change in report.get("changes", ()):
        yield "changed", f"{change['key']}: {change['old']} -> {change['new']}"
    if report["accepted"] and report.get("changes") == []:
        yield "changed", "nothing"
    if "saved" in report:
        yield "saved", f"{report['saved']}: {pose_text(report['state'])}"
