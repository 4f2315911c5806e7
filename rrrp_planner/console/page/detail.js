// The selected vehicle: where it is, what it does next, and why.

const MOST_WAITS = 4; // that are listed

function drawDetail() {
  const vehicle = scene.vehicles.get(scene.selected);
  byId("detail-panel").hidden = !vehicle;
  if (!vehicle) return;
  const now = scene.frame.time;
  const visit = (booking) => [
    booking.start,
    `charges ${booking.uav} for ${span(booking.end - Math.max(now, booking.start))}`,
  ];
  const visits = vehicle.isUav ? [] : vehicle.bookings.map(visit);
  const agenda = [...agendaOf(vehicle), ...visits];
  if (!vehicle.isUav) agenda.sort(([a], [b]) => a - b);
  setText(byId("whereabouts"), whereabouts(vehicle));
  setText(byId("fallback"), vehicle.fallback && `If the planner dies, it ${vehicle.fallback}.`);
  setText(byId("waits"), vehicle.isUav ? waitsText(vehicle) : "");
  setText(byId("detail-name"), `What ${vehicle.name} does next`);
  showList(
    byId("agenda"),
    agenda,
    () => html("li", "", html("b"), html("span")),
    (item, [time, words]) => {
      setText(
        item.firstChild,
        time === null ? (item.previousSibling ? "Then" : "Later") : sentence(fromNow(time, now)),
      );
      setText(item.lastChild, words);
    },
  );
  setText(byId("reason"), `${agenda.length ? "" : "Nothing is booked. "}${reasonOf(vehicle)}`);
  drawPlot(vehicle);
}

function whereabouts({ at, degrees, height, age }) {
  if (!at) return "";
  const place = degrees
    ? degrees.map((angle) => angle.toFixed(6)).join(", ")
    : `${at[0].toFixed(0)} m east, ${at[1].toFixed(0)} m north`;
  const heard = age === null ? "" : ` · heard ${span(age + (scene.stale?.age ?? 0))} ago`;
  return `At ${place} · height ${height} m${heard}`;
}

function waitsText(uav) {
  const waits = waitsOf(uav).sort((a, b) => b.seconds - a.seconds);
  const listed = waits.slice(0, MOST_WAITS).map(({ point, words }) => `point ${point}, ${words}`);
  return `Waiting longest: ${listed.join("; ")}${waits.length > MOST_WAITS ? ". The map shows the others, once zoomed in." : "."}`;
}

function reasonOf({ name, orders, needs, risk, charge: held }) {
  if (!orders) return "";
  const change = scene.log.findLast(
    (entry) => entry.vehicle === name && entry.level === "notice" && entry.why,
  );
  return [
    orders.reason && `${sentence(orders.reason)}.`,
    needs && risk !== null && `It should come down with ${charge(held - needs)}.`,
    change && `Its plan last changed at ${clock(change.time)}: ${change.why}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
