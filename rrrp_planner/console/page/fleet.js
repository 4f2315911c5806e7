// The table with a row for each vehicle.

const LONG_LIST = 9; // from this many vehicles on, the table can be searched and sorted
const LEVELS = ["critical", "warning", "stopped", "ok"];
const ORDERS = {
  mission: () => 0,
  spare: (uav) =>
    uav.down || uav.charge === null ? 2 : uav.charge - uav.reserve - (uav.needs ?? 0),
  recharge: (uav) =>
    uav.bookings.find((each) => each.start > scene.frame.time)?.start ?? Number.MAX_VALUE,
};

const rows = new Map(); // by name

function setUpFleet() {
  const vehicles = [...scene.site.uavs, ...scene.site.ugvs];
  rows.clear();
  for (const { name } of vehicles) rows.set(name, makeRow(name));
  byId("fleet").replaceChildren();
  byId("fleet-tools").hidden = vehicles.length < LONG_LIST;
  byId("find").oninput = byId("order").onchange = drawFleet;
  byId("fleet").onkeydown = stepThroughRows;
}

function makeRow(name) {
  const part = (tag, kind) => html(tag, kind);
  const row = {
    sign: part("span", "sign"),
    button: html("button", "name", part("span", "swatch"), name),
    doing: part("div"),
    trouble: part("small"),
    percent: part("b"),
    needs: part("small"),
    fill: part("i", "fill"),
    need: part("i", "need"),
    reserve: part("i", "reserve"),
    when: part("div"),
    where: part("small"),
    risk: part("td", "risk"),
  };
  row.meter = html("span", "meter", row.fill, row.need, row.reserve);
  row.element = html(
    "tr",
    "",
    html("th", "", html("div", "who", row.sign, row.button)),
    html("td", "", row.doing, row.trouble),
    html("td", "", html("div", "gauge", row.percent, row.meter), row.needs),
    html("td", "", row.when, row.where),
    row.risk,
  );
  row.element.dataset.name = name;
  row.element.onclick = () => select(name);
  return row;
}

function drawFleet() {
  const wanted = byId("find").value.trim().toLowerCase();
  const key = (vehicle) => (vehicle.isUav ? ORDERS[byId("order").value](vehicle) : 0);
  const gravity = (vehicle) => LEVELS.indexOf(vehicle.level.replace("notice", "ok"));
  const shown = [...scene.vehicles.values()]
    .filter((vehicle) => vehicle.name.toLowerCase().includes(wanted))
    .sort((a, b) => gravity(a) - gravity(b) || b.isUav - a.isUav || key(a) - key(b));
  // The table is one stop for the Tab key.
  const entry = shown.find((vehicle) => vehicle.name === scene.selected) ?? shown[0];
  for (const vehicle of shown) fillRow(rows.get(vehicle.name), vehicle, vehicle === entry);
  const [body, elements] = [byId("fleet"), shown.map((vehicle) => rows.get(vehicle.name).element)];
  if (
    elements.length === body.children.length &&
    elements.every((each, n) => body.children[n] === each)
  )
    return;
  const focused = document.activeElement;
  body.replaceChildren(...elements);
  if (body.contains(focused)) focused.focus({ preventScroll: true });
}

function fillRow(row, vehicle, isEntry) {
  const alert = scene.frame.alerts.find((each) => each.vehicle === vehicle.name);
  row.element.className = `${emphasis(vehicle)} ${vehicle.level} ${vehicle.isUav ? "" : "charger"}`;
  row.button.tabIndex = isEntry ? 0 : -1;
  row.button.setAttribute("aria-pressed", vehicle.name === scene.selected);
  setText(row.sign, SIGNS[scene.stale ? "stale" : vehicle.level]);
  setText(row.doing, vehicle.doing);
  const errand = vehicle.on_call ? vehicle.orders?.reason : "";
  setText(row.trouble, (row.trouble.title = sentence(alert?.text ?? errand ?? "")));
  fillGauge(row, vehicle);
  const [when, where] = nextRecharge(vehicle);
  setText(row.when, when);
  setText(row.where, where);
  setText(row.risk, vehicle.isUav ? riskText(vehicle) : "");
}

function riskText({ counted, risk, down }) {
  if (!counted) return "not counted";
  return risk !== null ? chance(risk) : down ? "–" : "no pad";
}

function fillGauge(row, vehicle) {
  const known = vehicle.charge !== null;
  const [reserve, needs] = [vehicle.reserve, vehicle.needs ?? 0];
  const [, doing, gauge] = row.element.cells;
  gauge.hidden = !known && !vehicle.isUav; // which leaves room to say why a UGV drives
  doing.colSpan = gauge.hidden ? 2 : 1;
  row.meter.hidden = !known;
  row.fill.style.width = charge(clamp(vehicle.charge, 0, 1));
  row.reserve.style.width = charge(reserve);
  row.need.hidden = !needs;
  row.need.style.left = charge(Math.min(1, reserve + needs));
  setText(row.percent, known ? charge(vehicle.charge) : vehicle.isUav ? "?" : "");
  const kept = reserve ? `${charge(reserve)} reserve` : "no reserve";
  setText(
    row.needs,
    !known ? "" : needs ? `needs ${charge(needs)}${reserve ? " +" : ","} ${kept}` : kept,
  );
}

function nextRecharge(vehicle) {
  const [booking, now] = [vehicle.bookings[0], scene.frame.time];
  if (!vehicle.isUav && !vehicle.in_service) return [vehicle.offer, booking?.uav ?? ""];
  if (!booking) return [vehicle.isUav ? "None booked" : vehicle.offer || "Free", ""];
  const other = vehicle.isUav ? `on ${booking.pad}` : booking.uav;
  if (booking.start > now) return [sentence(fromNow(booking.start, now)), other];
  return [`Now, ${span(booking.end - now)} left`, other];
}

function stepThroughRows(event) {
  const [row, body] = [event.target.closest("tr"), byId("fleet")];
  const target = {
    ArrowDown: row.nextSibling,
    ArrowUp: row.previousSibling,
    Home: body.firstChild,
    End: body.lastChild,
  }[event.key];
  if (!target) return;
  event.preventDefault();
  select(target.dataset.name);
  rows.get(target.dataset.name).button.focus();
}
