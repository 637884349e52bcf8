"""One page over HTTP, to a bounded number of clients with small requests."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager

from aiohttp import web
from aiohttp.http import HttpProcessingError

from vtpsd.config.services import split_address

MAX_CLIENTS = 16
MAX_HEADERS = 32
MAX_LINE_BYTES = 2048
_ROUTE = "/metrics"
_TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8"

Page = Callable[[], Awaitable[bytes]]


@asynccontextmanager
async def serve_page(address: str, page: Page) -> AsyncIterator[str]:
    """Yields the page's URL, with the port that the system chose if the address has port 0."""
    host, port = split_address(address)
    server = _Server(page)
    try:
        listener = await asyncio.get_running_loop().create_server(
            server, host, port, backlog=MAX_CLIENTS
        )
    except OSError as error:
        raise OSError(
            f"metrics.listen: cannot listen on {address}: {error.strerror or error}; "
            "choose a free port at an address of this computer"
        ) from None
    try:
        port = listener.sockets[0].getsockname()[1]
        yield f"http://{address.rpartition(':')[0]}:{port}{_ROUTE}"
    finally:
        listener.close()
        server.keep_newest(0)
        await server.shutdown()


class _Server(web.Server):
    def __init__(self, page: Page) -> None:
        super().__init__(
            self._answer,
            access_log=None,
            logger=_logger(),
            max_headers=MAX_HEADERS,
            max_line_size=MAX_LINE_BYTES,
            max_field_size=MAX_LINE_BYTES,
            auto_decompress=False,
            lingering_time=0,  # a body is never read
            handler_cancellation=True,
        )
        self._page = page

    def connection_made(self, handler: web.RequestHandler, transport: asyncio.Transport) -> None:
        """The newest always gets in, so that idle clients cannot lock Prometheus out."""
        super().connection_made(handler, transport)
        self.keep_newest(MAX_CLIENTS)

    def keep_newest(self, count: int) -> None:
        for client in self.connections[::-1][count:]:
            if client.transport:
                client.transport.abort()

    async def _answer(self, request: web.BaseRequest) -> web.Response:
        if request.path != _ROUTE:
            return web.Response(status=404, text=f"The metrics are at {_ROUTE}\n")
        if request.method not in ("GET", "HEAD"):
            return web.Response(status=405, headers={"Allow": "GET, HEAD"})
        return web.Response(body=await self._page(), headers={"Content-Type": _TEXT_FORMAT})


def _logger() -> logging.Logger:
    """For aiohttp: a client's malformed request is its own affair, and only our bugs are logged."""
    logger = logging.getLogger(__name__)
    logger.addFilter(_is_our_fault)
    return logger


def _is_our_fault(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))
