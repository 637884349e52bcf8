"""Calls on absolute deadlines of the monotonic clock. A missed one is skipped, never caught up."""

import asyncio
import ctypes
import os
import select
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress

_ABSOLUTE = 1  # TFD_TIMER_ABSTIME
_NANO = 10**9
_NOTICE_NS = 1_000_000  # longer than the loop takes over a read or a request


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

    The loop cannot break off a request that it has begun to serve. So one timerfd calls it a moment
    before each deadline, and it waits out that moment on another, beginning nothing new.
    The loop's own timers move in steps of a millisecond, and serve only where there is no timerfd.
    """

    def __init__(self, period_s: float, tick: Callable[[float, float, int], None]) -> None:
        self._period_ns = round(period_s * _NANO)
        self._notice_ns = min(_NOTICE_NS, self._period_ns // 100)
        self._tick = tick
        self._deadline_ns = 0
        self._resources = ExitStack()
        self._timer: asyncio.TimerHandle | None = None

    def start(self) -> None:
        self._deadline_ns = time.monotonic_ns() + self._period_ns
        notice, deadline = self._open(self._notice_ns), self._open(0)
        if notice is None or deadline is None:
            self._sleep()
        else:
            loop = asyncio.get_running_loop()
            loop.add_reader(notice, self._stand_by, notice, deadline)
            self._resources.callback(loop.remove_reader, notice)

    def stop(self) -> None:
        self._resources.close()
        if self._timer:
            self._timer.cancel()

    @property
    def slack_s(self) -> float:
        """The time until the next deadline, whether or not ticks are running."""
        return (self._deadline_ns - time.monotonic_ns()) % self._period_ns / _NANO

    def _open(self, early_ns: int) -> int | None:
        timer = open_timerfd(self._deadline_ns - early_ns, self._period_ns)
        if timer is not None:
            self._resources.callback(os.close, timer)
        return timer

    def _stand_by(self, notice: int, deadline: int) -> None:
        for timer in notice, deadline:
            with suppress(BlockingIOError):
                os.read(timer, 8)
        if (slack_s := self.slack_s) <= self._notice_ns / _NANO:
            select.select((deadline,), (), (), slack_s)
        self._tick_if_due()

    def _sleep(self) -> None:
        wait_s = (self._deadline_ns - time.monotonic_ns()) / _NANO
        self._timer = asyncio.get_running_loop().call_later(max(wait_s, 0.001), self._wake)

    def _wake(self) -> None:
        try:
            self._tick_if_due()
        finally:
            self._sleep()

    def _tick_if_due(self) -> None:
        now_ns = time.monotonic_ns()
        missed, lateness_ns = divmod(now_ns - self._deadline_ns, self._period_ns)
        if missed >= 0:
            self._deadline_ns += (missed + 1) * self._period_ns
            self._tick(now_ns / _NANO, lateness_ns / _NANO, missed)
