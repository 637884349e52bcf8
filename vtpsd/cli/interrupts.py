"""Ending cleanly, for commands that start a daemon of their own."""

import signal

_ENDINGS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP


def interrupt_once() -> None:
    """Take the first signal to end as Ctrl-C, and ignore the rest: the daemon has to wind down."""
    for number in _ENDINGS:
        signal.signal(number, _interrupt)


def _interrupt(*_: object) -> None:
    for number in _ENDINGS:
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt
