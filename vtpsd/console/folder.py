"""The paths on offer: the files of `site.paths`, and no others. All of this blocks on the disk."""

import os
import pathlib
from contextlib import suppress

from vtpsd.config.paths import read_path
from vtpsd.config.ship import Site
from vtpsd.errors import InputError
from vtpsd.path import Path

MAX_PATHS = 500
_SUFFIXES = (".csv", ".tsv", ".txt")


def offered(site: Site) -> dict[str, str]:
    """Each file's name, with a version that changes when the file does."""
    return {name: version for name, (_, version) in _files(site).items()}


def read_offered(site: Site, name: str) -> tuple[Path, list[str]]:
    """One of the paths on offer, and what was assumed in reading it."""
    if not (found := _files(site).get(name)):
        raise InputError(f"{name!r} is not among the paths in site.paths; choose from the list")
    notes: list[str] = []
    path = read_path(found[0], site, notes.append)
    path.name = name.rpartition(".")[0]
    return path, notes


def _files(site: Site) -> dict[str, tuple[pathlib.Path, str]]:
    if not site.paths:
        raise InputError("no folder of paths is set; set site.paths, and restart vtpsd")
    try:
        folder = os.path.realpath(site.paths)
        names = sorted(os.listdir(folder), key=str.casefold)
    except OSError as error:
        raise InputError(f"site.paths: {site.paths} cannot be read: {error.strerror}") from None
    files = {}
    for name in names:
        if name.startswith(".") or not name.lower().endswith(_SUFFIXES):
            continue
        file = pathlib.Path(os.path.realpath(os.path.join(folder, name)))
        with suppress(OSError):  # it went just now, or may not be looked at
            if file.is_relative_to(folder) and file.is_file():  # a link may not lead out
                facts, readable = file.stat(), os.fsencode(name).decode(errors="backslashreplace")
                files[readable] = file, f"{facts.st_ctime_ns}-{facts.st_size}"
        if len(files) > MAX_PATHS:
            raise InputError(
                f"site.paths: {site.paths} holds more than {MAX_PATHS} paths; move some away"
            )
    return files
