"""The daemon's life: claim the ports, start the services, tick until told to stop, wind down."""

import asyncio
import os
import signal
import sys
from collections.abc import Callable, Coroutine, Mapping, Sequence
from contextlib import AbstractAsyncContextManager, AsyncExitStack, closing
from pathlib import Path

import structlog
import uvloop

from vtpsd.config.load import load_config
from vtpsd.daemon.api import Api, bound_socket
from vtpsd.daemon.contained import Contained
from vtpsd.daemon.core import Daemon, Observer
from vtpsd.daemon.garbage import collect_when_idle
from vtpsd.daemon.log import logging_to
from vtpsd.daemon.notify import Notifier
from vtpsd.daemon.rescue import leaving_note, note_file, rescue_for
from vtpsd.daemon.ticker import Ticker
from vtpsd.daemon.tuning import Tuner

log = structlog.get_logger()

_SWITCH_INTERVAL_S = 0.0005  # the longest that a worker thread keeps the interpreter from a tick
_CLOSING_S = 2.0  # for the console or the metrics to let go of their clients
_STANDARD_ERROR = 2

_Serving = AbstractAsyncContextManager[str]
_Service = Callable[[Daemon], _Serving | None]


def run(file: Path, overrides: Mapping[str, object], observers: Sequence[Observer] = ()) -> None:
    """Run the daemon until SIGTERM or SIGINT."""
    config = load_config(file, overrides)
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    with logging_to(_STANDARD_ERROR, config.log), closing(Notifier()) as notifier:
        daemon = Daemon(config, notifier)
        for observer in observers:
            daemon.observe("observer", observer)
        uvloop.run(_serve_until_signalled(daemon, Tuner(daemon, file.absolute(), overrides)))
        log.info("stopped")


async def _serve_until_signalled(daemon: Daemon, tuner: Tuner) -> None:
    stop, reload = asyncio.Event(), asyncio.Event()
    loop = asyncio.get_running_loop()
    loop.add_signal_handler(signal.SIGTERM, stop.set)
    loop.add_signal_handler(signal.SIGINT, stop.set)
    loop.add_signal_handler(signal.SIGHUP, reload.set)
    await serve(daemon, tuner, stop, reload)


async def serve(daemon: Daemon, tuner: Tuner, stop: asyncio.Event, reload: asyncio.Event) -> None:
    """Returns when `stop` has been set, and the ship has been wound down."""
    config = daemon.config
    socket = Path(config.api.socket)
    async with AsyncExitStack() as stack:
        await stack.enter_async_context(daemon.ports.claimed())
        listener = stack.enter_context(bound_socket(socket))
        try:
            stack.enter_context(leaving_note(note_file(socket), rescue_for(config)))
        except OSError as error:
            log.warning("no note for `vtpsd safe`, which will use the settings", error=str(error))
        with daemon.recording:
            daemon.recorder.start()
        stack.push_async_callback(_close_recorder, daemon)
        addresses = {
            "console": await _offer("console", _console, daemon, stack),
            "metrics": await _offer("metrics", _metrics, daemon, stack),
        }
        await stack.enter_async_context(Api(daemon, tuner, addresses).serve(listener))
        log.info(
            "started", pid=os.getpid(), law=config.control.law, socket=str(socket), **addresses
        )
        await _sail(daemon, stop, tuner.reload_on(reload))


async def _sail(daemon: Daemon, stop: asyncio.Event, reloads: Coroutine[None, None, None]) -> None:
    """Whatever ends the ticking, even a bug in one of these tasks, the wind-down follows."""
    ticker = Ticker(daemon.config.period_s, daemon.tick)
    idle = collect_when_idle(ticker, daemon.config.period_s)
    jobs = daemon.ports.run(), daemon.watchdog(), idle, reloads, stop.wait()
    ports, *others = tasks = [asyncio.create_task(job) for job in jobs]
    try:
        ticker.start()
        ended, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        ticker.stop()
        for task in others:
            task.cancel()
        log.info("winding down")
        await daemon.wind_down()
        ports.cancel()
        await asyncio.wait(tasks)
    for task in ended:
        task.result()


async def _offer(name: str, service: _Service, daemon: Daemon, stack: AsyncExitStack) -> str | None:
    """Start a service that the ship can sail without, and give its address if it runs."""
    own = AsyncExitStack()

    async def close() -> None:
        with Contained(name):
            await asyncio.wait_for(own.aclose(), _CLOSING_S)

    stack.push_async_callback(close)
    with Contained(name):
        if serving := service(daemon):
            return await own.enter_async_context(serving)
    return None


def _console(daemon: Daemon) -> _Serving | None:
    if not daemon.config.console.listen:
        return None
    from vtpsd.console.server import serve_console

    return serve_console(daemon)


def _metrics(daemon: Daemon) -> _Serving | None:
    if not daemon.config.metrics.listen:
        return None
    from vtpsd.daemon.metrics import Metrics

    metrics = Metrics(daemon.config)
    daemon.observe("metrics", metrics.observe)
    return metrics.serve()


async def _close_recorder(daemon: Daemon) -> None:
    with daemon.recording:
        await asyncio.to_thread(daemon.recorder.close)
