// The words on the map, each put where it covers no other and no vehicle.

const MOST_LABELS = 35;
const MOST_POINTS = 300; // in view, beyond which only zooming in brings their labels
const FEW_POINTS = 12;
const ROOM_FOR_WAIT = 50; // pixels to the next point, or else only its number can be told apart

const overlap = (a, b) =>
  a[0] < b[0] + b[2] && b[0] < a[0] + a[2] && a[1] < b[1] + b[3] && b[1] < a[1] + a[3];
const inView = ([x, y, width = 0]) =>
  x > 0 && y > 0 && x + width < camera.width && y + 16 < camera.height;
const isFree = (box, taken) => inView(box) && !taken.some((other) => overlap(box, other));

// Returns the boxes round a spot in which a label could go, the best first.
function boxesAround([x, y], width, gap) {
  const corners = [
    [gap, -8],
    [-gap - width, -8],
    [-width / 2, -gap - 15],
    [-width / 2, gap - 1],
    [gap - 5, -gap - 11],
    [gap - 5, gap - 5],
    [5 - gap - width, -gap - 11],
    [5 - gap - width, gap - 5],
  ];
  return corners.map(([right, down]) => [x + right, y + down, width, 16]);
}

const stepTowards = (from, to) => to.map((end, n) => (end - from[n]) / (distance(from, to) || 1));
const labelIn = ([x, y, width], kind, ...text) =>
  svg("text", { class: kind, x: x + width / 2, y: y + 12.5 }, ...text);

function drawLabels(vehicles) {
  const marks = [...vehicles.map((vehicle) => vehicle.at), ...scene.site.sites];
  const taken = marks.map((at) => camera.toScreen(at)).map(([x, y]) => [x - 8, y - 8, 16, 16]);
  const frame = byId("map").getBoundingClientRect();
  for (const id of ["wind", "zoom", "scale"]) {
    const { x, y, width, height } = byId(id).getBoundingClientRect();
    taken.push([x - frame.x, y - frame.y, width, height]);
  }
  byId("labels").replaceChildren(...vehicleLabels(vehicles, taken));
  const selected = scene.vehicles.get(scene.selected);
  byId("points").replaceChildren(...(selected?.isUav ? pointLabels(selected, taken) : []));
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

// A label that need not be there may be left out.
function vehicleLabels(vehicles, taken) {
  const spots = vehicles.map((vehicle) => camera.toScreen(vehicle.at));
  // In a throng, no one can tell whose a label is.
  const throng = spots.filter(inView).length > MOST_LABELS;
  return vehicles.flatMap((vehicle, index) => {
    const matters = inTrouble(vehicle) || vehicle.name === scene.selected;
    if (throng && !matters) return [];
    const text = labelText(vehicle);
    const boxes = [15, 33].flatMap((gap) => boxesAround(spots[index], textWidth(text, 13) + 4, gap));
    const box = boxes.find((each) => isFree(each, taken)) ?? (matters || !isCrowded() ? boxes[0] : null);
    if (!box) return [];
    taken.push(box);
    return [labelIn(box, `${emphasis(vehicle)} ${vehicle.level}`, text)];
  });
}

// Each point's number and how long it has waited. Where room is short, the longest waits come first.
function pointLabels(uav, taken) {
  const shown = waitsOf(uav)
    .map((wait) => ({ ...wait, spot: camera.toScreen(uav.tour[wait.point]) }))
    .filter(({ spot }) => inView(spot))
    .sort((a, b) => b.seconds - a.seconds)
    .slice(0, MOST_POINTS);
  taken.push(...shown.map(({ spot: [x, y] }) => [x - 2, y - 2, 4, 4]));
  return shown.flatMap(({ point, words, spot }) => {
    const dot = svg("circle", { class: uav.hue, cx: spot[0], cy: spot[1], r: 2.5 });
    const isNear = (other) => other.point !== point && distance(other.spot, spot) < ROOM_FOR_WAIT;
    const wait = shown.length > FEW_POINTS && shown.some(isNear) ? "" : ` · ${words}`;
    const boxes = boxesAround(spot, textWidth(point + wait, 11), 5);
    // The outside of the corner is where the tour's line does not run through it.
    const neighbours = [point + uav.points - 1, point + 1].map((n) => uav.tour[n % uav.points]);
    const steps = neighbours.map((at) => camera.toScreen(at)).map((end) => stepTowards(spot, end));
    const room = ([x, y, width]) =>
      Math.min(...steps.map((step) => distance(step, stepTowards(spot, [x + width / 2, y + 8]))));
    const box = boxes.sort((a, b) => room(b) - room(a)).find((each) => isFree(each, taken));
    if (!box) return [dot];
    taken.push(box);
    return [dot, labelIn(box, uav.hue, svg("tspan", {}, String(point)), wait)];
  });
}
