"""Runs the server beside a program that has a main loop of its own."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable, Coroutine
from contextlib import AsyncExitStack
from typing import Any

from rrrp_planner.console.server import Server


class ServerThread:
    """Serves from the moment it is made. Raises OSError if it cannot listen."""

    def __init__(self, server: Server, address: str, port: int) -> None:
        self._loop, self._stack = asyncio.new_event_loop(), AsyncExitStack()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        try:
            self.port: int = self._run(
                self._stack.enter_async_context(server.listening(address, port))
            )
        except OSError:
            self.stop()
            raise

    def call(self, function: Callable[[], None]) -> None:
        """Run a function between two requests. It waits, so that no work can pile up."""

        async def run() -> None:
            function()

        self._run(run())

    def stop(self) -> None:
        """Return once the port is closed."""
        self._run(self._stack.aclose())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def _run(self, coroutine: Coroutine[Any, Any, Any]) -> Any:
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result()
