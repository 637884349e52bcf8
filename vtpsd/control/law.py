"""What the pilot asks of a positioning law."""

from typing import Protocol

from vtpsd.config.schema import Config
from vtpsd.control.effort import Effort
from vtpsd.path import Path
from vtpsd.values import Command, Point, Pose, State


class Law(Protocol):
    """A law starts from a measured state, and holds that pose until told otherwise."""

    def hold(self, pose: Pose) -> None: ...

    def follow(self, path: Path, index: float) -> None:
        """Sail a path from a fractional waypoint index."""

    def retune(self, config: Config) -> None:
        """Take over new settings without a step in the command."""

    def step(
        self, measured: State, applied: Command, dt: float, wind: Point | None
    ) -> tuple[Command, Effort]:
        """`applied` is the last command sent; `wind` is the apparent wind in the body frame."""

    @property
    def on_last_leg(self) -> bool:
        """Whether the target has reached the end of the path."""

    @property
    def estimate(self) -> State:
        """The state as the law believes it."""
