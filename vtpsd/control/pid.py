"""The paper's decoupled PID, and a smooth change from one tuning to the next."""

from vtpsd.config.control import Limits
from vtpsd.control.filters import approach
from vtpsd.control.limits import saturate
from vtpsd.values import ZERO, Vector, add, subtract


class Pid:
    """f_req = K_P e + K_I integral(e) - K_D v."""

    def __init__(self) -> None:
        # Kept as a force, so that a new K_I does not rescale the past.
        self._integral = ZERO
        self.kp = self.ki = self.kd = ZERO

    def force(self, error: Vector, velocity: Vector) -> Vector:
        kp, kd, integral = self.kp, self.kd, self._integral
        return (
            kp[0] * error[0] + integral[0] - kd[0] * velocity[0],
            kp[1] * error[1] + integral[1] - kd[1] * velocity[1],
            kp[2] * error[2] + integral[2] - kd[2] * velocity[2],
        )

    def integrate(self, error: Vector, dt: float, limits: Limits) -> None:
        ki, (surge, sway, yaw) = self.ki, self._integral
        self._integral = saturate(
            (
                surge + ki[0] * error[0] * dt,
                sway + ki[1] * error[1] * dt,
                yaw + ki[2] * error[2] * dt,
            ),
            limits,
        )


class Crossfade:
    """Passes a force through. After `begin`, it starts from the last one and fades to the new."""

    def __init__(self) -> None:
        self._last = self._gap = ZERO
        self._time_s = 1.0
        self.beginning = False

    def begin(self, time_s: float) -> None:
        self.beginning, self._time_s = True, time_s

    def apply(self, force: Vector, dt: float) -> Vector:
        if self.beginning:
            self.beginning, self._gap = False, subtract(self._last, force)
        elif self._gap is not ZERO:
            self._gap = approach(self._gap, ZERO, dt, self._time_s)
        self._last = add(force, self._gap)
        return self._last
