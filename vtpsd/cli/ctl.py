"""`vtpsd ctl`. It imports neither numpy nor pydantic, so that a stop is quick."""

import math
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from vtpsd.cli import status as words
from vtpsd.cli.locate import SocketOption, find_socket
from vtpsd.cli.options import ConfigOption, JsonOption, SetOption, parse_pose, print_json
from vtpsd.daemon.client import UnreachableError, ask
from vtpsd.errors import InputError, RefusedError

_ORDERS = {  # each with its argument, and the options that are its own
    "status": ("", ()),
    "hold": ("", ("--at",)),
    "nudge": ("", ("--ahead", "--starboard", "--turn")),
    "dock": ("PATH_FILE", ()),
    "manual": ("", ("--propeller",)),
    "stop": ("", ()),
    "standby": ("", ()),
    "align": ("HEADING_DEG", ()),
    "reload": ("", ()),
    "save-berth": ("FILE", ()),
}
_QUICK_S = 15.0  # the wait for an order that has no file to read


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Options of single orders")


def command(
    order: Annotated[str, typer.Argument(metavar="ORDER", help="One of those above.")],
    argument: Annotated[str | None, typer.Argument(help="The order's file or heading.")] = None,
    at: Annotated[str | None, _option("X,Y,HEADING_DEG", "hold: this pose.")] = None,
    ahead: Annotated[float | None, _option("M", "nudge: negative is astern.")] = None,
    starboard: Annotated[float | None, _option("M", "nudge: negative is to port.")] = None,
    turn: Annotated[float | None, _option("DEG", "nudge: positive is clockwise.")] = None,
    propeller: Annotated[float | None, _option("RPS", "manual: instead of hover speed.")] = None,
    socket: SocketOption = None,
    config: ConfigOption = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Give the running daemon an order, or ask for its status.

    \b
    status             the mode, pose, commands, devices and alarms
    hold               hold the present pose, or the one given with --at
    nudge              move the held pose along its own axes
    dock PATH_FILE     sail a path to its berth, and hold there
    manual             hand over to the console's joystick
    stop               failsafe: thruster off, rudders to the hover angle
    standby            hover angle, both shafts off
    align HEADING_DEG  tell a relative gyro the ship's true heading
    reload             take new gains, limits and filters from the settings file
    save-berth FILE    save the present pose, as a path that dock takes
    """
    moves = {"--ahead": ahead, "--starboard": starboard, "--turn": turn}
    _check_usage(order, argument or "", {"--at": at, "--propeller": propeller, **moves})
    request: dict[str, object] = {"order": "status" if order == "save-berth" else order}
    match order:
        case "hold" if at is not None:
            pose = parse_pose("--at", at)
            request["at"] = [pose.x, pose.y, math.degrees(pose.yaw)]
        case "nudge":
            request["by"] = [_number(name, move or 0.0) for name, move in moves.items()]
        case "dock":
            request["file"] = os.path.abspath(argument or "")
        case "manual":
            request["propeller_rps"] = propeller and _number("--propeller", propeller)
        case "align":
            request["heading_deg"] = _number("align", argument or "")
    report = _ask(find_socket(socket, config, assignments), request)
    if order == "save-berth":
        report |= _save_berth(Path(argument or ""), report["state"])
    if as_json:
        print_json(report)
    else:
        _print(words.full(report) if order == "status" else words.brief(report))
        _print(_outcome(report))
    if not report["accepted"]:
        raise RefusedError(*report["reasons"])


def _check_usage(order: str, argument: str, options: dict[str, object]) -> None:
    if order not in _ORDERS:
        raise InputError(f"ctl {order}: no such order; give one of {', '.join(_ORDERS)}")
    needed, own = _ORDERS[order]
    if bool(argument) != bool(needed):
        raise InputError(f"ctl {order}: write it as: vtpsd ctl {order} {needed}".rstrip())
    given = [name for name, value in options.items() if value is not None]
    if foreign := [name for name in given if name not in own]:
        raise InputError(f"ctl {order}: takes no {foreign[0]}; leave it out")
    if order == "nudge" and not given:
        raise InputError("ctl nudge: say how far, with --ahead, --starboard or --turn")


def _number(name: str, text: str | float) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise InputError(f"{name} {text}: give a finite number")


def _ask(socket: Path, request: dict[str, object]) -> dict[str, Any]:
    try:
        return ask(socket, request) if "file" in request else ask(socket, request, _QUICK_S)
    except UnreachableError as error:
        print(error, file=sys.stderr)
        raise typer.Exit(1) from None


def _save_berth(file: Path, state: words.Report | None) -> dict[str, object]:
    if state is None:
        return {"accepted": False, "reasons": ["the ship's pose is not known; see the status"]}
    row = f"{state['x_m']:z.4f},{state['y_m']:z.4f},{state['heading_deg']:z.3f}"
    try:
        with file.open("x") as stream:
            stream.write(f"x_m,y_m,heading_deg\n{row}\n")
    except FileExistsError:
        raise InputError(f"{file}: exists; choose another name, or remove it first") from None
    except OSError as error:
        raise InputError(f"{file}: cannot be written: {error.strerror}") from None
    return {"saved": str(file)}


def _outcome(report: words.Report) -> Iterable[tuple[str, str]]:
    for note in report.get("notes", ()):
        yield "note", note
    for change in report.get("changes", ()):
        yield "changed", f"{change['key']}: {change['old']} -> {change['new']}"
    if report["accepted"] and report.get("changes") == []:
        yield "changed", "nothing"
    if "saved" in report:
        yield "saved", f"{report['saved']}: {words.pose_text(report['state'])}"


def _print(lines: Iterable[tuple[str, str]]) -> None:
    for label, text in lines:
        print(f"{label:<10} {text}")
