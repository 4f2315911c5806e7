// The map: the site, each planned detour, the vehicles and the wind.

const CROWD = 12; // with more UAVs than this, all but the selected one are drawn faintly
const MOST_LABELS = 35;
const REACH = 26; // pixels within which a tap selects a vehicle

const camera = new Camera(byId("map"), drawMap, selectNear);
let siteBounds = null;

function setUpMap() {
  const { uavs, ugvs, zones, sites } = scene.site;
  const line = (vehicle, kind) => svg("path", { class: kind, d: pathOf(vehicle.tour) });
  byId("ground").replaceChildren(
    ...uavs.map((uav, index) => line(uav, `tour hue${index % HUES}`)),
    ...ugvs.map((ugv) => line(ugv, "road")),
  );
  siteBounds = boundsOf([...[...uavs, ...ugvs].flatMap((vehicle) => vehicle.tour), ...sites]);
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
  drawSite();
  byId("detours").replaceChildren(
    ...uavs()
      .filter((uav) => uav.orders)
      .map(detourOf),
  );
  // What matters most is drawn last, and labelled first.
  const weight = (v) => 4 * inTrouble(v) + 2 * (v.name === scene.selected) + !v.isUav;
  const vehicles = placed().sort((a, b) => weight(b) - weight(a));
  const upwards = [...vehicles].reverse().sort((a, b) => a.isUav - b.isUav);
  byId("markers").replaceChildren(...upwards.map(markerOf));
  byId("labels").replaceChildren(...labelsOf(vehicles));
  drawOverlays();
}

function drawSite() {
  const { zones, sites } = scene.site;
  const [x, y] = camera.toScreen([0, 0]);
  byId("ground").setAttribute(
    "transform",
    `matrix(${camera.scale} 0 0 ${-camera.scale} ${x} ${y})`,
  );
  for (const uav of uavs()) {
    byId("ground").children[uav.index].classList.toggle("selected", uav.name === scene.selected);
  }
  const outline = (zone) => ({
    class: zone.fence ? "fence" : "zone",
    d: `${screenPath(zone.outline)}Z`,
  });
  byId("zones").replaceChildren(...zones.map((zone) => svg("path", outline(zone))));
  const triangle = (site) => ({ class: "site", d: "M0-6 6 5H-6Z", transform: moveTo(site) });
  byId("sites").replaceChildren(...sites.map((site) => svg("path", triangle(site))));
}

function detourOf(uav) {
  const diamond = (stop) => ({ class: "stop", d: "M0-6 6 0 0 6-6 0Z", transform: moveTo(stop) });
  return svg(
    "g",
    { class: emphasis(uav) },
    ...uav.orders.legs.map((leg) => svg("path", { class: "detour", d: screenPath(leg) })),
    ...uav.orders.stops.map((stop) => svg("path", diamond(stop))),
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

function labelText(vehicle) {
  const sign = inTrouble(vehicle) ? `${SIGNS[vehicle.level]} ` : "";
  if (vehicle.silent) return `${sign}${vehicle.name}, silent ${span(vehicle.silent)}`;
  return (
    sign +
    vehicle.name +
    (vehicle.isUav && vehicle.charge !== null ? ` ${charge(vehicle.charge)}` : "")
  );
}

// Puts each label where it covers no other and no vehicle. One that need not be there may be left out.
function labelsOf(vehicles) {
  const spots = vehicles.map((vehicle) => camera.toScreen(vehicle.at));
  const sites = scene.site.sites.map((site) => camera.toScreen(site));
  const taken = [...spots, ...sites].map(([x, y]) => [x - 8, y - 8, 16, 16]);
  const overlap = (a, b) =>
    a[0] < b[0] + b[2] && b[0] < a[0] + a[2] && a[1] < b[1] + b[3] && b[1] < a[1] + a[3];
  const inView = ([x, y, width]) =>
    x > 0 && y > 0 && x + width < camera.width && y + 16 < camera.height;
  // In a throng, no one can tell whose a label is.
  const throng = spots.filter(([x, y]) => inView([x, y, 0])).length > MOST_LABELS;
  return vehicles.flatMap((vehicle, index) => {
    const matters = inTrouble(vehicle) || vehicle.name === scene.selected;
    if (throng && !matters) return [];
    const [text, [x, y]] = [labelText(vehicle), spots[index]];
    const width = textWidth(text, 13) + 4;
    const corners = [
      [15, -8],
      [-15 - width, -8],
      [-width / 2, -30],
      [-width / 2, 14],
      [10, -26],
      [10, 10],
      [-10 - width, -26],
      [-10 - width, 10],
    ];
    const boxes = corners.map(([right, down]) => [x + right, y + down, width, 16]);
    const free = boxes.filter((box) => inView(box) && !taken.some((other) => overlap(box, other)));
    const box = free[0] ?? (matters || !isCrowded() ? boxes[0] : null);
    if (!box) return [];
    taken.push(box);
    const kind = `${emphasis(vehicle)} ${vehicle.level}`;
    return [svg("text", { class: kind, x: box[0] + width / 2, y: box[1] + 12.5 }, text)];
  });
}

function drawOverlays() {
  const most = 110 / camera.scale;
  const decade = 10 ** Math.floor(Math.log10(most));
  const metres = decade * [5, 2, 1].find((digit) => digit * decade <= most);
  byId("scale-bar").style.width = `${metres * camera.scale}px`;
  setText(byId("scale-text"), metres < 1000 ? `${metres} m` : `${metres / 1000} km`);
  const wind = scene.frame?.wind;
  byId("wind").hidden = !wind?.speed;
  if (!wind?.speed) return;
  const point = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"][Math.round(wind.from / 45) % 8];
  byId("wind-arrow").style.rotate = `${wind.from}deg`;
  setText(byId("wind-text"), `Wind ${wind.speed} m/s from ${point}`);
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
