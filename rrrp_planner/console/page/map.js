// The map: the site, each planned detour, the vehicles and the wind.

const CROWD = 12; // with more UAVs than this, all but the selected one are drawn faintly
const REACH = 26; // pixels within which a tap selects a vehicle
const WIND_SOURCES = {
  assumed: "Assumed: nothing has measured it",
  forecast: "From the forecast: nothing has measured it",
  flights: "Estimated from the flights, so it lags a front",
  sensor: "Estimated from a sensor and the flights",
};

const camera = new Camera(byId("map"), drawMap, selectNear);
let siteBounds = null;

function setUpMap() {
  const { uavs, ugvs, zones, sites, roads } = scene.site;
  const line = (vehicle, kind) => svg("path", { class: kind, d: pathOf(vehicle.tour) });
  byId("ground").replaceChildren(
    svg("path", { class: "road network", d: roads.map(pathOf).join("") }),
    ...ugvs.map((ugv) => line(ugv, "road")),
    ...uavs.map((uav, index) => line(uav, `tour hue${index % HUES}`)),
  );
  const tours = [...uavs, ...ugvs].flatMap((vehicle) => vehicle.tour);
  siteBounds = boundsOf([...tours, ...sites, ...depots()]);
  byId("key-depot").hidden = !depots().length;
  document.body.classList.toggle("crowded", isCrowded());
  byId("key-site").hidden = !sites.length;
  byId("key-zone").hidden = zones.every((zone) => zone.fence);
  byId("key-fence").hidden = !zones.some((zone) => zone.fence);
  byId("zoom-in").onclick = () => camera.zoom(ZOOM_STEP);
  byId("zoom-out").onclick = () => camera.zoom(1 / ZOOM_STEP);
  byId("zoom-fit").onclick = () => camera.fit();
}

function boundsOf(places, start = [Infinity, Infinity, -Infinity, -Infinity]) {
  const { min, max } = Math;
  return places.reduce(
    ([w, s, e, n], [x, y]) => [min(w, x), min(s, y), max(e, x), max(n, y)],
    start,
  );
}

const isCrowded = () => scene.site.uavs.length > CROWD;
const depots = () => scene.site.ugvs.map((ugv) => ugv.depot).filter(Boolean);
const placed = () => [...scene.vehicles.values()].filter((vehicle) => vehicle.at);
const screenPath = (places) => pathOf(places.map((place) => camera.toScreen(place)));
const moveTo = (place) => `translate(${camera.toScreen(place).join(" ")})`;
const emphasis = (vehicle) => `${vehicle.hue} ${vehicle.name === scene.selected ? "selected" : ""}`;

function drawMap() {
  if (!scene.site) return;
  camera.prepare(
    boundsOf(
      placed().map((vehicle) => vehicle.at),
      siteBounds,
    ),
  );
  drawTiles();
  drawSite();
  drawOverlays();
  const ordered = [...scene.vehicles.values()].filter((vehicle) => vehicle.orders).reverse();
  byId("detours").replaceChildren(...ordered.map(detourOf));
  // What matters most is drawn last, and labelled first.
  const weight = (v) => 4 * inTrouble(v) + 2 * (v.name === scene.selected) + !v.isUav;
  const vehicles = placed().sort((a, b) => weight(b) - weight(a));
  const upwards = [...vehicles].reverse().sort((a, b) => a.isUav - b.isUav);
  byId("markers").replaceChildren(...upwards.map(markerOf));
  drawLabels(vehicles);
}

function drawSite() {
  const { zones, sites } = scene.site;
  const [x, y] = camera.toScreen([0, 0]);
  byId("ground").setAttribute(
    "transform",
    `matrix(${camera.scale} 0 0 ${-camera.scale} ${x} ${y})`,
  );
  const tours = byId("ground").querySelectorAll(".tour");
  for (const uav of uavs())
    tours[uav.index].classList.toggle("selected", uav.name === scene.selected);
  const outline = (zone) => ({
    class: zone.fence ? "fence" : "zone",
    d: `${screenPath(zone.outline)}Z`,
  });
  byId("zones").replaceChildren(...zones.map((zone) => svg("path", outline(zone))));
  const triangle = (site) => ({ class: "site", d: "M0-6 6 5H-6Z", transform: moveTo(site) });
  const house = (at) => ({ class: "site depot", d: "M-8 8V-3L0-10 8-3V8Z", transform: moveTo(at) });
  const marks = [...sites.map(triangle), ...depots().map(house)];
  byId("sites").replaceChildren(...marks.map((mark) => svg("path", mark)));
}

function detourOf(vehicle) {
  const { legs, stops } = vehicle.orders;
  const diamond = (stop) => ({ class: "stop", d: "M0-6 6 0 0 6-6 0Z", transform: moveTo(stop) });
  return svg(
    "g",
    { class: `${emphasis(vehicle)} ${vehicle.isUav ? "" : "drive"}` },
    ...legs.map((leg) => svg("path", { class: "detour", d: screenPath(leg) })),
    ...stops.map((stop) => svg("path", diamond(stop))),
  );
}

function markerOf(vehicle) {
  const shape = vehicle.isUav
    ? svg("circle", { class: vehicle.down ? "uav down" : "uav", r: vehicle.down ? 5 : 7 })
    : svg("rect", { class: "ugv", x: -11, y: -8.5, width: 22, height: 17, rx: 3 });
  const kind = `marker ${emphasis(vehicle)} ${vehicle.level} ${vehicle.silent ? "silent" : ""}`;
  const ring = svg("circle", { class: "ring", r: vehicle.isUav ? 13 : 18 });
  return svg("g", { class: kind, transform: moveTo(vehicle.at) }, ring, shape);
}

function drawOverlays() {
  const most = 110 / camera.scale;
  const decade = 10 ** Math.floor(Math.log10(most));
  const metres = decade * [5, 2, 1].find((digit) => digit * decade <= most);
  byId("scale-bar").style.width = `${metres * camera.scale}px`;
  setText(byId("scale-text"), metres < 1000 ? `${metres} m` : `${metres / 1000} km`);
  byId("wind").hidden = !scene.frame;
  if (scene.frame) drawWind(scene.frame.wind);
}

// The wind is never known, so it is given in whole m/s, with its doubt and its source.
function drawWind({ speed, from, highest, source }) {
  const point = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"][Math.round(from / 45) % 8];
  const [low, high] = [Math.max(0, Math.floor(2 * speed - highest)), Math.ceil(highest)];
  const range = highest > speed ? `, likely ${low} to ${high}` : "";
  const rounded = Math.round(speed);
  byId("wind-arrow").hidden = !rounded;
  byId("wind-arrow").style.rotate = `${from}deg`;
  const words = rounded ? `about ${rounded} m/s from ${point}` : "taken to be light";
  setText(byId("wind-text"), `Wind ${words}${range}`);
  setText(byId("wind-source"), WIND_SOURCES[source] ?? "An estimate, which lags a front");
}

// Taps on a heap of vehicles go through them in turn.
function selectNear(spot) {
  const gap = (vehicle) => distance(camera.toScreen(vehicle.at), spot);
  const near = placed()
    .filter((vehicle) => gap(vehicle) < REACH)
    .sort((a, b) => gap(a) - gap(b));
  const next =
    near[(near.findIndex((vehicle) => vehicle.name === scene.selected) + 1) % near.length];
  if (next) select(next.name);
}
