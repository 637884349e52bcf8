"""Calls on absolute deadlines of the monotonic clock. A missed one is skipped, never caught up."""

import asyncio
import ctypes
import os
import time
from collections.abc import Callable
from contextlib import suppress

_ABSOLUTE = 1  # TFD_TIMER_ABSTIME
_NANO = 10**9


def open_timerfd(first_ns: int, period_ns: int) -> int | None:
    """A descriptor that turns readable at each deadline, where the system has such a thing."""
    libc = ctypes.CDLL(None)  # os.timerfd_create needs Python 3.13
    if not hasattr(libc, "timerfd_create"):
        return None
    timer: int = libc.timerfd_create(time.CLOCK_MONOTONIC, os.O_NONBLOCK | os.O_CLOEXEC)
    if timer < 0:
        return None
    schedule = (ctypes.c_long * 4)(*divmod(period_ns, _NANO), *divmod(first_ns, _NANO))
    if libc.timerfd_settime(timer, _ABSOLUTE, schedule, None) < 0:
        os.close(timer)
        return None
    return timer


class Ticker:
    """Calls `tick(now, lateness_s, missed)` once a period, and never early.

    The loop's own timers move in steps of a millisecond, and serve only where there is no timerfd.
    """

    def __init__(self, period_s: float, tick: Callable[[float, float, int], None]) -> None:
        self._period_ns = round(period_s * _NANO)
        self._tick = tick
        self._deadline_ns = 0
        self._timerfd: int | None = None
        self._timer: asyncio.TimerHandle | None = None

    def start(self) -> None:
        self._deadline_ns = time.monotonic_ns() + self._period_ns
        self._timerfd = open_timerfd(self._deadline_ns, self._period_ns)
        if self._timerfd is None:
            self._sleep()
        else:
            asyncio.get_running_loop().add_reader(self._timerfd, self._wake)

    def stop(self) -> None:
        if self._timerfd is not None:
            asyncio.get_running_loop().remove_reader(self._timerfd)
            os.close(self._timerfd)
        if self._timer:
            self._timer.cancel()
        self._timerfd = self._timer = None

    @property
    def slack_s(self) -> float:
        """The time until the next deadline, whether or not ticks are running."""
        return (self._deadline_ns - time.monotonic_ns()) % self._period_ns / _NANO

    def _wake(self) -> None:
        now_ns = time.monotonic_ns()
        missed, lateness_ns = divmod(now_ns - self._deadline_ns, self._period_ns)
        self._deadline_ns += (missed + 1) * self._period_ns  # unchanged by an early wake
        if self._timerfd is None:
            self._sleep()
        else:
            with suppress(BlockingIOError):
                os.read(self._timerfd, 8)
        if missed >= 0:
            self._tick(now_ns / _NANO, lateness_ns / _NANO, missed)

    def _sleep(self) -> None:
        wait_s = (self._deadline_ns - time.monotonic_ns()) / _NANO
        self._timer = asyncio.get_running_loop().call_later(max(wait_s, 0.001), self._wake)
