"""The console's web server. The page asks for what is new, so nothing queues for a slow browser."""

from __future__ import annotations

import asyncio
import json
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager

from aiohttp import web

from rrrp_planner.console.alerts import Level
from rrrp_planner.console.base_map import MOST_ZOOM, BaseMap, TileError, picture_type
from rrrp_planner.console.commands import OperatorCommand, Refusal, read_command
from rrrp_planner.console.feed import Feed
from rrrp_planner.console.guards import Guards
from rrrp_planner.console.report import live_html, report_html

Obey = Callable[[OperatorCommand], Awaitable[None]]  # raises Refusal
Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

_LARGEST_BODY = 1024  # bytes; a command takes under 200
_PATIENCE = 30.0  # seconds for a client to send its request and to take the answer
# Answers being sent at once. A stalled browser holds one, and a report can be 15 MB.
_MOST_SENDING = {"page": 8, "read": 32, "download": 4, "command": 8, "tile": 32}
_PLANNER_PATIENCE = 15.0  # seconds; a command may wait for a solve
_CHECK_PERIOD = 1.0
_MOST_CONNECTIONS = 100  # beyond which the oldest go: a page just connects again
_CHUNK = 65536
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",  # the page itself holds the rest
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class Server:
    """Serves a feed, and hands commands to ``obey``. Use the feed only on its event loop."""

    def __init__(
        self, feed: Feed, guards: Guards, obey: Obey, base_map: BaseMap | None = None
    ) -> None:
        self._feed, self._guards, self._obey, self._base_map = feed, guards, obey, base_map
        self._page = live_html()
        self._sending: dict[tuple[str, bool], int] = {}

    @asynccontextmanager
    async def listening(self, address: str, port: int) -> AsyncIterator[int]:
        """Serve for the length of a block, and give it the port. Raises OSError if it is taken."""
        app = web.Application(client_max_size=_LARGEST_BODY)
        app.router.add_get("/", self._guarded("page", self._index), allow_head=False)
        app.router.add_get("/api/start", self._guarded("download", self._start), allow_head=False)
        app.router.add_get("/api/update", self._guarded("read", self._update), allow_head=False)
        app.router.add_get("/api/report", self._guarded("download", self._report), allow_head=False)
        app.router.add_post("/api/command", self._guarded("command", self._command))
        app.router.add_post("/api/acknowledge", self._guarded("command", self._acknowledge))
        tiles = r"/api/tile/{z:[0-9]{1,2}}/{x:[0-9]{1,7}}/{y:[0-9]{1,7}}"
        app.router.add_get(tiles, self._guarded("tile", self._tile), allow_head=False)
        app.on_response_prepare.append(_add_headers)
        runner = web.AppRunner(app, access_log=None, keepalive_timeout=_PATIENCE)
        await runner.setup()
        watchdog = asyncio.create_task(self._watch(runner))
        try:
            await web.TCPSite(runner, address, port).start()
            yield runner.addresses[0][1]
        finally:
            watchdog.cancel()
            _hang_up(runner, keep=0)  # or a stalled browser would hold up the exit
            await runner.cleanup()

    async def _watch(self, runner: web.AppRunner) -> None:
        """Have a lost planner logged even if no browser is looking, and limit the connections."""
        while True:
            await asyncio.sleep(_CHECK_PERIOD)
            self._feed.check()
            _hang_up(runner, keep=_MOST_CONNECTIONS)

    def _guarded(self, kind: str, handler: Handler) -> Handler:
        """Return a handler behind the guards. Each kind of request has limits of its own."""

        async def guarded(request: web.Request) -> web.StreamResponse:
            self._guards.check_host(request)
            if kind != "page":  # which holds nothing of the fleet, and may be reached by a link
                self._guards.check_origin(request)
                self._guards.check_token(request, reading=request.method == "GET")
            self._guards.check_rate(request, kind)
            queue = (kind, self._guards.has_token(request))
            if self._sending.get(queue, 0) >= _MOST_SENDING[kind]:
                raise web.HTTPServiceUnavailable(text="the console is busy: try again")
            self._sending[queue] = self._sending.get(queue, 0) + 1
            try:
                return await asyncio.wait_for(handler(request), _PATIENCE)
            except (asyncio.TimeoutError, ConnectionError):
                if request.transport:
                    request.transport.abort()
                raise web.HTTPRequestTimeout() from None
            finally:
                self._sending[queue] -= 1

        return guarded

    async def _index(self, request: web.Request) -> web.StreamResponse:
        return await _send(request, self._page, "text/html")

    async def _start(self, request: web.Request) -> web.StreamResponse:
        guards, tiles = self._guards, self._base_map
        base_map = {"zooms": tiles.zooms, "credit": tiles.credit} if tiles else None
        start = self._feed.start(
            guards.has_token(request), guards.has_wrong_token(request), base_map
        )
        return await _send(request, start)

    async def _tile(self, request: web.Request) -> web.StreamResponse:
        zoom, column, row = (int(request.match_info[axis]) for axis in "zxy")
        if not self._base_map or zoom > MOST_ZOOM or max(column, row) >= 2**zoom:
            raise web.HTTPNotFound(text="there is no such tile")
        try:
            data = await self._base_map.tile(zoom, column, row)
        except TileError as error:
            raise web.HTTPBadGateway(text=str(error)) from None
        if data and (kind := picture_type(data)):
            return await _send(request, data, kind)
        return web.Response(status=204)

    async def _update(self, request: web.Request) -> web.StreamResponse:
        try:
            has = [int(request.query.get(key, "-1")) for key in ("frame", "plan", "logged")]
        except ValueError:
            raise web.HTTPBadRequest(text="frame, plan and logged must be whole numbers") from None
        return await _send(request, self._feed.update(*has))

    async def _report(self, request: web.Request) -> web.StreamResponse:
        html = report_html(self._feed.recording, "The mission as the console recorded it")
        return await _send(request, html, "text/html")

    async def _command(self, request: web.Request) -> web.StreamResponse:
        try:
            command = read_command(json.loads(await request.read()), self._feed.recording.mission)
        except (ValueError, RecursionError) as error:
            raise web.HTTPBadRequest(text=f"bad command: {error}") from None
        # The outcome must be logged even if the browser hangs up before it is known.
        if error_page := await asyncio.shield(
            self._carry_out(command, request.remote or "unknown")
        ):
            raise error_page
        return await _send(request, "{}")

    async def _carry_out(self, command: OperatorCommand, by: str) -> web.HTTPError | None:
        """Pass a command on and log what came of it. Return the answer if that is an error."""
        try:
            self._feed.check()
            if self._feed.trouble:
                raise Refusal(self._feed.trouble)
            await asyncio.wait_for(self._obey(command), _PLANNER_PATIENCE)
        except Refusal as refusal:
            self._feed.log(Level.WARNING, f"Refused: {command}", command.vehicle, str(refusal), by)
            return web.HTTPConflict(text=str(refusal))
        except (asyncio.TimeoutError, asyncio.CancelledError):  # the second as the console stops
            self._feed.log(Level.WARNING, f"Not answered: {command}", command.vehicle, by=by)
            return web.HTTPGatewayTimeout(text="the planner did not answer")
        self._feed.log(Level.NOTICE, f"Operator: {command}", command.vehicle, by=by)
        return None

    async def _acknowledge(self, request: web.Request) -> web.StreamResponse:
        try:
            seen = int(request.query.get("seen", ""))
        except ValueError:
            raise web.HTTPBadRequest(text="seen must be the number of a log entry") from None
        self._feed.acknowledge(seen, request.remote or "unknown")
        return await _send(request, "{}")


async def _send(
    request: web.Request, content: str | bytes, content_type: str = "application/json"
) -> web.StreamResponse:
    """Return only once the client has taken nearly all of the answer."""
    response, body = web.StreamResponse(), content.encode() if isinstance(content, str) else content
    response.content_type = content_type
    response.charset = "utf-8" if isinstance(content, str) else None
    response.content_length = len(body)
    await response.prepare(request)
    for start in range(0, len(body), _CHUNK):
        await response.write(body[start : start + _CHUNK])
    await response.write_eof()
    return response


def _hang_up(runner: web.AppRunner, keep: int) -> None:
    newest_first = runner.server.connections[::-1] if runner.server else []
    for connection in newest_first[keep:]:
        if connection.transport:
            connection.transport.abort()


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
