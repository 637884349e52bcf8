"""A path: the paper's array of reference poses (P)."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vtpsd.errors import InputError
from vtpsd.values import Pose, wrap

Array = NDArray[np.float64]


class Path:
    """Waypoints in the earth frame, of which the last is the berth.

    `switch_index` is the waypoint at which transit ends and docking starts, if there is a transit.
    """

    def __init__(self, rows: ArrayLike, switch_index: int | None = None, name: str = "") -> None:
        """`rows` holds x, y and yaw for each waypoint."""
        table = np.array(rows, dtype=float).reshape(-1, 3)
        if not len(table):
            raise InputError("the path is empty; give it at least one pose")
        if (bad := np.flatnonzero(~np.isfinite(table).all(axis=1))).size:
            raise InputError(f"pose {bad[0] + 1} of the path is not finite; give three numbers")
        if switch_index is not None and not 0 <= switch_index < len(table):
            raise InputError(f"the switching point {switch_index} is not on the path")
        self.name = name
        self.switch_index = switch_index
        self.x: Array = table[:, 0].copy()
        self.y: Array = table[:, 1].copy()
        self.yaw: Array = np.unwrap(table[:, 2])  # continuous, so that it can be interpolated
        steps = np.hypot(np.diff(self.x), np.diff(self.y))
        self.distance: Array = np.concatenate(([0.0], np.cumsum(steps)))

    @classmethod
    def through(cls, poses: Iterable[Pose], switch_index: int | None = None) -> "Path":
        return cls([(pose.x, pose.y, pose.yaw) for pose in poses], switch_index)

    def __len__(self) -> int:
        return len(self.x)

    @property
    def length_m(self) -> float:
        return float(self.distance[-1])

    @property
    def berth(self) -> Pose:
        return self.pose(-1)

    def pose(self, index: int) -> Pose:
        return Pose(float(self.x[index]), float(self.y[index]), wrap(float(self.yaw[index])))

    def rows(self) -> Array:
        """The table from which `Path` makes this path again."""
        return np.column_stack((self.x, self.y, self.yaw))

    def project(self, x: float, y: float, first: int = 0, last: int | None = None) -> Array:
        """For each leg between two waypoints: the gap to a point, and how far along it is (0..1)."""
        xs, ys = self.x[first:last], self.y[first:last]
        if len(xs) == 1:
            return np.array([[math.hypot(x - xs[0], y - ys[0])], [0.0]])
        dx, dy, px, py = xs[1:] - xs[:-1], ys[1:] - ys[:-1], x - xs[:-1], y - ys[:-1]
        along = ((px * dx + py * dy) / (dx * dx + dy * dy + 1e-18)).clip(0, 1)
        return np.array([np.sqrt((px - along * dx) ** 2 + (py - along * dy) ** 2), along])

    def join(self, x: float, y: float, slack_m: float) -> tuple[float, float]:
        """Where a ship joins the path, as a fractional waypoint index, and the gap to there.

        Of the passes that come within `slack_m` of being the nearest, it takes the first, so that
        a path which ends near its start is sailed whole.
        """
        gaps, along = self.project(x, y)
        near = gaps <= gaps.min() + slack_m
        start = int(near.argmax())
        end = len(near) if near[start:].all() else start + int(near[start:].argmin())
        leg = start + int(np.argmax(gaps[start:end] <= gaps[start:end].min() + 1e-9))
        return leg + float(along[leg]), float(gaps[leg])
