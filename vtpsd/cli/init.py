"""`vtpsd init`."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from vtpsd.cli.options import JsonOption, print_json
from vtpsd.config.shipped import ETC, EXAMPLE_CONFIG
from vtpsd.errors import InputError


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it is not there.")],
    as_json: JsonOption = False,
) -> None:
    """Write a starting configuration, with example paths and scenarios. It overwrites nothing."""
    names = sorted(file.relative_to(ETC) for file in ETC.rglob("*") if file.is_file())
    kept = [name for name in names if os.path.lexists(folder / name)]
    written = [name for name in names if name not in kept]
    for name in written:
        _copy(ETC / name, folder / name)
    settings = folder / EXAMPLE_CONFIG.name
    if as_json:
        lists = {"written": list(map(str, written)), "kept": list(map(str, kept))}
        print_json({"settings": str(settings), **lists})
        return
    for name in kept:
        print(f"kept {folder / name}, which was already there")
    print(f"wrote {len(written)} files in {folder}")
    print(f"next: edit {settings}, then run: vtpsd check --config {shlex.quote(str(settings))}")


def _copy(source: Path, target: Path) -> None:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("xb") as stream:
            stream.write(source.read_bytes())
    except OSError as error:
        raise InputError(
            f"{target}: cannot be written: {error.strerror}; choose a folder that you can write"
        ) from None
