"""The base map, from an MBTiles file and a tile server on loopback that are both made here."""

import http.server
import math
import sqlite3
import struct
import threading
import urllib.error
import urllib.request
import zlib
from contextlib import closing
from dataclasses import replace

import pytest
from pyproj import Transformer

from rrrp_planner.mission import GeoOrigin
from rrrp_planner.model.geodesy import LocalFrame

pytest.importorskip("aiohttp", reason="the server needs aiohttp")

from rrrp_planner.console.base_map import open_base_map

ORIGIN = GeoOrigin(60.0, 8.2)
HALF_WORLD = math.pi * 6378137  # metres of Web Mercator


def png(grey):
    def chunk(data):
        return struct.pack(">I", len(data) - 4) + data + struct.pack(">I", zlib.crc32(data))

    header = b"IHDR" + struct.pack(">IIBBBBB", 1, 1, 8, 0, 0, 0, 0)
    chunks = (header, b"IDAT" + zlib.compress(bytes([0, grey])), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, chunks))


def on_world(place):
    """Return where a place of the mission is on the world's map, from 0 to 1, by PROJ."""
    lat, lon, _ = LocalFrame(ORIGIN.lat, ORIGIN.lon).to_geographic((*place, 0))
    east, north = Transformer.from_crs(4326, 3857).transform(lat, lon)
    return 0.5 + east / HALF_WORLD / 2, 0.5 - north / HALF_WORLD / 2


def write_mbtiles(path, tiles):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("CREATE TABLE metadata (name, value)")
        db.execute("INSERT INTO metadata VALUES ('attribution', '<a>&copy; Our survey</a>')")
        db.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        db.executemany("INSERT INTO tiles VALUES (?, ?, ?, ?)", tiles)
    return str(path)


def get(console, path):
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            console.url + path
        ) as r:
            return r.status, r.read()
    except urllib.error.HTTPError as error:
        return error.code, error.read()


@pytest.fixture(autouse=True)
def with_origin(fleet):
    fleet.mission = replace(fleet.mission, origin=ORIGIN)


@pytest.fixture
def tile_server():
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            server.answering.wait(20)
            self.send_response(server.status)
            self.end_headers()
            self.wfile.write(server.body)

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.status, server.body = [], 200, png(1)
        server.answering = threading.Event()
        server.address = f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png?key=secret"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.answering.set()
        server.shutdown()


def test_it_is_off_by_default(serve, fleet):
    console = serve(fleet)
    assert b'"base_map":null' in get(console, "api/start")[1]
    assert get(console, "api/tile/0/0/0")[0] == 404


def test_a_tile_of_a_file_lies_where_it_belongs(serve, fleet, page, tmp_path):
    x, y = (int(share * 2**12) for share in on_world((0, 0)))
    # The file's finer level has a hole here, so the page must fall back on the coarser tile.
    path = write_mbtiles(
        tmp_path / "a b?.mbtiles", [(12, x, 2**12 - 1 - y, png(9)), (13, 0, 0, png(1))]
    )
    console = serve(fleet, base_map=open_base_map(path, fleet.mission))
    assert get(console, f"api/tile/12/{x}/{y}") == (200, png(9))
    page.goto(console.url)
    page.wait_for_selector("#tiles image", state="attached")
    assert page.evaluate("document.querySelector('#tiles image').decode().then(() => true)")
    assert page.inner_text("#credit") == "© Our survey"
    for pixel in (0, 256):
        place = page.evaluate(
            """(pixel) => {
              const matrix = document.querySelector("#tiles image").transform.baseVal[0].matrix;
              const { x, y } = new DOMPoint(pixel, 0).matrixTransform(matrix);
              return camera.toSite([x, y]);
            }""",
            pixel,
        )
        corner = [share * 2**12 for share in on_world(place)]
        assert corner == pytest.approx([x + pixel / 256, y], abs=2e-4)  # a metre
    far = page.evaluate("projection().toWorld([14000, 14000])")
    assert math.dist(far, on_world((14000, 14000))) * HALF_WORLD < 1.0  # metres, at 60 degrees


def test_a_tile_server_is_asked_once_and_its_faults_are_explained(serve, fleet, tile_server):
    tile_server.answering.set()
    console = serve(fleet, base_map=open_base_map(tile_server.address, fleet.mission))
    assert get(console, "api/tile/3/4/2") == get(console, "api/tile/3/4/2") == (200, png(1))
    assert get(console, "api/tile/3/8/2")[0] == 404
    assert tile_server.asked == ["/3/4/2.png?key=secret"]
    assert b"secret" not in get(console, "api/start")[1]
    tile_server.body = b"<html>Please log in"
    assert get(console, "api/tile/3/4/3") == (
        502,
        b"the tile server sends no PNG, JPEG or WebP picture",
    )
    tile_server.status = 403
    assert get(console, "api/tile/3/4/3") == (502, b"the tile server answers 403 Forbidden")
    tile_server.status = 404
    assert get(console, "api/tile/3/4/3") == (204, b"")


def test_a_tile_server_that_hangs_holds_up_no_command(serve, fleet, page, tile_server):
    console = serve(fleet, base_map=open_base_map(tile_server.address, fleet.mission, "Ours"))
    page.goto(f"{console.url}#token={console.token}")
    page.click("#recharge")
    page.wait_for_selector("#answer.ok")
    assert 0 < len(tile_server.asked) < 6  # which is all of a browser's connections
    tile_server.answering.set()
    page.wait_for_selector("#tiles image:nth-child(6)", state="attached")


def test_what_is_no_base_map_is_refused_with_the_remedy(fleet, tmp_path):
    (tmp_path / "text").write_text("not a database, but long enough to be taken for one " * 9)
    vector = write_mbtiles(tmp_path / "vector", [(0, 0, 0, b"\x1f\x8b...")])
    for source, words in (
        (tmp_path / "missing", "there is no file"),
        (tmp_path / "text", "not an MBTiles file"),
        (vector, "export the map as raster tiles"),
        ("http://127.0.0.1/tiles.png", "hold {z}, {x}, {y}"),
    ):
        with pytest.raises(ValueError, match=words):
            open_base_map(str(source), fleet.mission)
    with pytest.raises(ValueError, match="give the mission an origin"):
        open_base_map(vector, replace(fleet.mission, origin=None))
