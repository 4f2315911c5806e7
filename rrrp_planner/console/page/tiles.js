// The base map, if the console has one: Web Mercator tiles, laid on the mission's frame.

const TILE_PIXELS = 256;
const MOST_TILES = 400; // that are kept
// A browser has six connections, and a slow tile server must leave some for the fleet and commands.
const MOST_FETCHES = 3;
const TILE_RETRY = 15000; // milliseconds after a failure
const [EQUATOR_RADIUS, ECCENTRICITY_SQUARED] = [6378137, 0.00669438]; // WGS84

const tiles = { map: null, known: new Map(), fetches: 0, failure: "", failedAt: 0 };

function setUpTiles(map) {
  for (const key of tiles.known.keys()) forgetTile(key);
  Object.assign(tiles, { map, failure: "", failedAt: 0 });
  byId("tiles").replaceChildren();
  byId("credit").hidden = true;
}

// Returns functions between the mission's metres and places on the world's map, from 0 to 1.
// They keep the terms of second order, and so are right to a metre within 20 km.
function projection() {
  const { PI, sin, cos, tan, atan, sinh, asinh } = Math;
  const [lat0, lon0] = scene.site.origin.map((degrees) => (degrees * PI) / 180);
  const flattening = 1 - ECCENTRICITY_SQUARED * sin(lat0) ** 2;
  const across = EQUATOR_RADIUS / Math.sqrt(flattening); // the ellipsoid's radii of curvature
  const along = (across * (1 - ECCENTRICITY_SQUARED)) / flattening;
  const bend = (east) => (east ** 2 * tan(lat0)) / (2 * across); // of a parallel, to the north
  return {
    worldMetres: 2 * PI * across * cos(lat0),
    toWorld([east, north]) {
      const lat = lat0 + (north - bend(east)) / along;
      return [0.5 + (lon0 + east / (across * cos(lat))) / (2 * PI), 0.5 - asinh(tan(lat)) / (2 * PI)];
    },
    toSite([x, y]) {
      const lat = atan(sinh(2 * PI * (0.5 - y)));
      const east = (2 * PI * (x - 0.5) - lon0) * across * cos(lat);
      return [east, (lat - lat0) * along + bend(east)];
    },
  };
}

function drawTiles() {
  if (!tiles.map) return;
  const { worldMetres, toWorld, toSite } = projection();
  const [least, most] = tiles.map.zooms;
  const fitting = Math.round(Math.log2((worldMetres * camera.scale) / TILE_PIXELS));
  const zoom = clamp(fitting, least, most);
  const corners = [0, camera.width].flatMap((x) => [0, camera.height].map((y) => [x, y]));
  const [west, north, east, south] = boundsOf(corners.map((c) => toWorld(camera.toSite(c)))).map(
    (edge) => Math.floor(edge * 2 ** zoom),
  );
  const shown = new Map();
  const tooMany = (east - west + 1) * (south - north + 1) > MOST_TILES / 2;
  for (let x = west; x <= east && !tooMany; x++) {
    for (let y = Math.max(0, north); y <= Math.min(south, 2 ** zoom - 1); y++) {
      const tile = nearestTile(zoom, x, y);
      if (tile) shown.set(tile.image, tile);
    }
  }
  const coarseFirst = [...shown.values()].sort((a, b) => a.zoom - b.zoom);
  for (const { zoom, x, y, image } of coarseFirst) {
    const corner = (right, down) =>
      camera.toScreen(toSite([(x + right) / 2 ** zoom, (y + down) / 2 ** zoom]));
    const [start, ...ends] = [corner(0, 0), corner(1, 0), corner(0, 1)];
    const sides = ends.flatMap(([x, y]) => [x - start[0], y - start[1]]);
    image.setAttribute("transform", `matrix(${sides.map((side) => side / TILE_PIXELS)} ${start})`);
  }
  const [images, group] = [coarseFirst.map((tile) => tile.image), byId("tiles")];
  if (images.length !== group.children.length || images.some((each, n) => group.children[n] !== each))
    group.replaceChildren(...images);
  const note = tiles.failure || (tooMany ? "Zoom in for the base map" : tiles.map.credit);
  setText(byId("credit"), note);
  byId("credit").hidden = !note;
}

// Returns a tile, or the nearest coarser one that has come. It asks for the best that may exist.
function nearestTile(zoom, x, y, mayAsk = true) {
  if (zoom < tiles.map.zooms[0]) return null;
  const tile = tiles.known.get(`${zoom}/${x}/${y}`);
  if (tile?.image) return tile;
  if (!tile && mayAsk) fetchTile(zoom, x, y);
  return nearestTile(zoom - 1, x >> 1, y >> 1, mayAsk && Boolean(tile?.missing));
}

async function fetchTile(zoom, x, y) {
  if (tiles.fetches >= MOST_FETCHES || Date.now() - tiles.failedAt < TILE_RETRY) return;
  const [key, tile] = [`${zoom}/${x}/${y}`, { zoom, x, y }];
  const column = (x + 2 ** zoom) % 2 ** zoom; // the date line may be in view
  tiles.known.set(key, tile);
  if (tiles.known.size > MOST_TILES) forgetTile(tiles.known.keys().next().value);
  tiles.fetches += 1;
  try {
    const picture = await (await request(`tile/${zoom}/${column}/${y}`, PATIENCE)).blob();
    const side = TILE_PIXELS + 0.5; // so that no seam shows
    tile.missing = picture.size === 0;
    if (!tile.missing)
      tile.image = svg("image", { href: URL.createObjectURL(picture), width: side, height: side });
    tiles.failure = "";
  } catch (error) {
    forgetTile(key);
    Object.assign(tiles, { failure: `No base map: ${error.message}`, failedAt: Date.now() });
  }
  tiles.fetches -= 1;
  drawTiles();
}

function forgetTile(key) {
  const image = tiles.known.get(key)?.image;
  if (image) URL.revokeObjectURL(image.getAttribute("href"));
  tiles.known.delete(key);
}
