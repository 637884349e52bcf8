"""Checking an obstacle's outline, without the geometry library that only the desk tools have."""

from collections.abc import Sequence

import numpy as np

from vtpsd.errors import InputError
from vtpsd.path import Array


def outline(corners: Array, what: str) -> Array:
    """The corners without repeats, if they go once round an area. `what` starts any message."""
    ring: Array = corners[(corners != np.roll(corners, -1, axis=0)).any(axis=1)]
    if len(ring) < 3:
        raise InputError(f"{what} has fewer than 3 corners; give its whole outline")
    if (corner := _crossing(ring)) is not None:
        raise InputError(
            f"{what} crosses itself after the corner at x {corner[0]:.2f} m, y {corner[1]:.2f} m; "
            "list its corners in order, once round"
        )
    if abs(_area(ring)) < 1e-9:
        raise InputError(f"{what} has its corners on one line; give it a width")
    return ring


def with_holes(shell: Array, holes: Sequence[Array]) -> Array:
    """One ring for land with water inside it: each hole hangs on a cut of no width."""
    ring = shell
    for hole in sorted(holes, key=lambda hole: -hole[:, 0].max()):
        if _area(hole) * _area(shell) > 0:  # so that either rule of filling leaves it empty
            hole = hole[::-1]
        hole = np.roll(hole, -hole[:, 0].argmax(), axis=0)
        beyond = ring[:, 0] >= hole[0, 0]  # a cut towards these cannot cross this hole
        at = int(np.where(beyond, np.hypot(*(ring - hole[0]).T), np.inf).argmin())
        ring = np.vstack((ring[: at + 1], hole, hole[:1], ring[at:]))
    return ring


def _area(ring: Array) -> float:
    return float(_cross(ring - ring[0], np.roll(ring, -1, axis=0) - ring[0]).sum() / 2)


def _cross(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _crossing(ring: Array) -> Array | None:
    """The start of an edge that crosses another. Only edges that overlap in x are compared."""
    ends = np.roll(ring, -1, axis=0)
    order = np.minimum(ring, ends)[:, 0].argsort()
    starts, ends = ring[order], ends[order]
    reach = np.minimum(starts, ends)[:, 0].searchsorted(np.maximum(starts, ends)[:, 0], "right")
    for edge, last in enumerate(reach):
        a, b, c, d = starts[edge], ends[edge], starts[edge + 1 : last], ends[edge + 1 : last]
        straddled = _cross(b - a, c - a) * _cross(b - a, d - a) < -1e-12
        straddling = _cross(d - c, a - c) * _cross(d - c, b - c) < -1e-12
        if (straddled & straddling).any():
            return np.array(a)
    return None
