"""Pictures of the ground for the map, from an MBTiles file or a tile server.

The console fetches them, and not the browser, so a tablet needs no other connection and never
sees a key that the address holds.
"""

from __future__ import annotations

import asyncio
import html
import re
import sqlite3
from collections import OrderedDict
from contextlib import closing
from pathlib import Path
from typing import Any, Protocol

import aiohttp

from rrrp_planner.mission import Mission

MOST_ZOOM = 22
_USUAL_ZOOMS = (0, 19)  # of a tile server. Where a tile is missing, the page uses a coarser one.
_PATIENCE = 8.0  # seconds for a tile server to answer
_LARGEST_TILE = 2_000_000  # bytes
_CACHED_BYTES = 30_000_000
_SIGNATURES = {b"\x89PNG": "image/png", b"\xff\xd8\xff": "image/jpeg", b"RIFF": "image/webp"}


class TileError(OSError):
    """A tile could not be had; the text says why."""


class BaseMap(Protocol):
    """Web Mercator tiles, whose rows are counted from the north."""

    zooms: tuple[int, int]  # the least and the most
    credit: str

    async def tile(self, zoom: int, column: int, row: int) -> bytes | None:
        """Return a picture, or None where the map has none. Raises TileError."""


def open_base_map(source: str, mission: Mission, credit: str = "") -> BaseMap:
    """Return the map at a path or an address. Raises ValueError, with the remedy, if it is none."""
    if mission.origin is None:
        raise ValueError("a base map needs to know where the site is: give the mission an origin")
    base_map = _TileServer(source) if "://" in source else _MbTiles(Path(source).expanduser())
    base_map.credit = credit or base_map.credit
    return base_map


def picture_type(data: bytes) -> str | None:
    """Return the media type of a PNG, JPEG or WebP picture, and None for anything else."""
    return next((kind for start, kind in _SIGNATURES.items() if data.startswith(start)), None)


class _MbTiles:
    def __init__(self, path: Path) -> None:
        self._path = path
        if not path.is_file():
            raise ValueError(f"there is no file {path}: give an MBTiles file or a tile address")
        try:
            sample = self._look_up("SELECT tile_data FROM tiles LIMIT 1")
            least = self._look_up("SELECT MIN(zoom_level) FROM tiles")
            most = self._look_up("SELECT MAX(zoom_level) FROM tiles")
            credit = self._look_up("SELECT value FROM metadata WHERE name = 'attribution'")
        except sqlite3.Error as error:
            raise ValueError(f"{path} is not an MBTiles file ({error})") from None
        if not isinstance(sample, bytes) or not picture_type(sample):
            raise ValueError(
                f"{path} holds no PNG, JPEG or WebP tiles. Vector tiles cannot be drawn: "
                "export the map as raster tiles."
            )
        self.zooms = (int(least), min(int(most), MOST_ZOOM))
        self.credit = html.unescape(re.sub(r"<[^>]*>", "", str(credit or "")))  # often a link

    async def tile(self, zoom: int, column: int, row: int) -> bytes | None:
        query = "SELECT tile_data FROM tiles WHERE zoom_level=? AND tile_column=? AND tile_row=?"
        try:  # The file counts its rows from the south.
            data = await asyncio.to_thread(self._look_up, query, zoom, column, 2**zoom - 1 - row)
        except sqlite3.Error as error:
            raise TileError(f"the MBTiles file cannot be read ({error})") from None
        return data if isinstance(data, bytes) else None

    def _look_up(self, query: str, *values: int) -> Any:
        with closing(sqlite3.connect(f"{self._path.absolute().as_uri()}?mode=ro", uri=True)) as db:
            found = db.execute(query, values).fetchone()
        return found[0] if found else None


class _TileServer:
    def __init__(self, address: str) -> None:
        holes = set(re.findall(r"\{[^}]*\}", address))
        if not address.startswith(("http://", "https://")) or holes != {"{z}", "{x}", "{y}"}:
            raise ValueError(
                "a tile address must start with http:// or https://, and hold {z}, {x}, {y} and "
                "nothing else in braces, as in http://localhost:8080/{z}/{x}/{y}.png"
            )
        self._address, self.zooms, self.credit = address, _USUAL_ZOOMS, ""
        self._cache: OrderedDict[str, bytes] = OrderedDict()
        self._cached_bytes = 0

    async def tile(self, zoom: int, column: int, row: int) -> bytes | None:
        url = self._address.format(z=zoom, x=column, y=row)
        data = self._cache.get(url) or await self._fetch(url)
        if data and url not in self._cache:
            self._cache[url] = data
            self._cached_bytes += len(data)
            while self._cached_bytes > _CACHED_BYTES:
                self._cached_bytes -= len(self._cache.popitem(last=False)[1])
        return data

    async def _fetch(self, url: str) -> bytes | None:
        headers, timeout = {"User-Agent": "rrrp_planner console"}, aiohttp.ClientTimeout(_PATIENCE)
        try:
            async with aiohttp.request(
                "GET", url, headers=headers, timeout=timeout, allow_redirects=False
            ) as response:
                if response.status in (204, 404):
                    return None
                if response.status != 200:
                    raise TileError(f"the tile server answers {response.status} {response.reason}")
                data = b""
                async for chunk in response.content.iter_any():
                    if len(data := data + chunk) > _LARGEST_TILE:
                        raise TileError("the tile server sends something too large to be a tile")
        except (aiohttp.ClientError, asyncio.TimeoutError):
            raise TileError(
                "the tile server cannot be reached"
            ) from None  # its text may hold a key
        if not picture_type(data):
            raise TileError("the tile server sends no PNG, JPEG or WebP picture")
        return data
