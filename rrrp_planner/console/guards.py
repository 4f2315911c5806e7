"""Who may read the fleet and who may command it, and how often."""

from __future__ import annotations

import hmac
import ipaddress
import os
import re
import secrets
import socket
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from urllib.parse import urlsplit

from aiohttp import web

_SHORTEST_TOKEN = 16
# Requests a second, and how many may come at once. A page makes two reads a second.
_RATES = {
    "page": (5.0, 20.0),
    "read": (40.0, 80.0),
    "download": (1.0, 10.0),
    "command": (2.0, 10.0),
    "tile": (100.0, 300.0),
}
_MOST_CLIENTS = 1000  # whose rates are remembered


def load_token(path: Path) -> str:
    """Return the token in a file, first making one that only its owner can read if need be."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with open(path, "w", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(secrets.token_urlsafe(24) + "\n")
    token = path.read_text(errors="replace").strip()
    if len(token) < _SHORTEST_TOKEN or not re.fullmatch(r"[\w-]+", token, re.ASCII):
        raise ValueError(
            f"{path} must hold a token of at least {_SHORTEST_TOKEN} letters, digits, - or _. "
            "Delete it to have a new one made."
        )
    return token


class Guards:
    """Checks on a request. Each raises an HTTP error whose text gives the reason.

    ``address`` is the one listened on, and ``hosts`` are further names that the server goes by.
    """

    def __init__(
        self,
        token: str,
        address: str = "127.0.0.1",
        hosts: Iterable[str] = (),
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._token, self._clock = token, clock
        self._hosts = {"localhost", *(host.lower() for host in hosts)}
        listening = _ip(address)
        local = address == "localhost" or bool(listening and listening.is_loopback)
        # A further name on loopback means a proxy, through which others can reach it.
        self._open_to_read = local and self._hosts == {"localhost"}
        if not local:
            name = socket.gethostname().lower()
            self._hosts |= {address.lower(), name, f"{name}.local"}
        self._credit: dict[tuple[object, ...], tuple[float, float]] = {}  # with when it was counted

    def check_host(self, request: web.Request) -> None:
        """Refuse a name that is not ours: its owner could point it here to pass as one origin."""
        try:
            host = urlsplit(f"//{request.host}").hostname or ""
        except ValueError:
            host = ""
        if host not in self._hosts and not _ip(host):
            raise web.HTTPForbidden(text="unknown host name: add it to the parameter hosts")

    def check_origin(self, request: web.Request) -> None:
        """Refuse what the browser says comes from another page."""
        origin = request.headers.get("Origin")
        ours = origin is None or origin.partition("://")[2] == request.host
        if not ours or request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin"):
            raise web.HTTPForbidden(text="only the console's own page may use it")

    def has_token(self, request: web.Request) -> bool:
        """Return whether a request carries the token."""
        given = request.headers.get("Authorization", "").encode(errors="replace")
        return hmac.compare_digest(given, f"Bearer {self._token}".encode())

    def has_wrong_token(self, request: web.Request) -> bool:
        """Return whether a request carries a token, but not this console's."""
        return "Authorization" in request.headers and not self.has_token(request)

    def check_token(self, request: web.Request, reading: bool) -> None:
        """Refuse a request without the token, unless it only reads and can only be local."""
        if not (reading and self._open_to_read) and not self.has_token(request):
            fault = (
                "the token is wrong" if self.has_wrong_token(request) else "this needs the token"
            )
            raise web.HTTPUnauthorized(
                text=f"{fault}: open the address that the console printed",
                headers={"WWW-Authenticate": "Bearer"},
            )

    def check_rate(self, request: web.Request, kind: str) -> None:
        """Refuse a client that asks too often. No one without the token uses up an operator's."""
        rate, burst = _RATES[kind]
        key, now = (request.remote, kind, self.has_token(request)), self._clock()
        credit, then = self._credit.pop(key, (burst, now))
        credit = min(burst, credit + rate * (now - then))
        self._credit[key] = (credit - 1 if credit >= 1 else credit, now)
        if len(self._credit) > _MOST_CLIENTS:
            del self._credit[next(iter(self._credit))]
        if credit < 1:
            raise web.HTTPTooManyRequests(
                text="too many requests: wait a second", headers={"Retry-After": "1"}
            )


def _ip(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None
