"""Runs the server beside a program that has a main loop of its own."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future

from rrrp_planner.console.server import Server


class ServerThread:
    """Serves from the moment it is made. Raises OSError if it cannot listen."""

    def __init__(self, server: Server, address: str, port: int) -> None:
        opened: Future[int] = Future()

        async def serve() -> None:
            self._loop, self._stopping = asyncio.get_running_loop(), asyncio.Event()
            try:
                async with server.listening(address, port) as bound:
                    opened.set_result(bound)
                    await self._stopping.wait()
            except Exception as error:
                if opened.done():
                    raise
                opened.set_exception(error)

        self._thread = threading.Thread(target=asyncio.run, args=(serve(),), daemon=True)
        self._thread.start()
        self.port = opened.result()

    def call(self, function: Callable[[], None]) -> None:
        """Run a function between two requests. It waits, so that no work can pile up."""

        async def run() -> None:
            function()

        asyncio.run_coroutine_threadsafe(run(), self._loop).result()

    def stop(self) -> None:
        """Return once the port is closed."""
        self._loop.call_soon_threadsafe(self._stopping.set)
        self._thread.join()
