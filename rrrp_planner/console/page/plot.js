// One vehicle's charge: what it was, what the planner expects, and the reserve.

const PLOT_MARGIN = { left: 40, right: 14, top: 18, bottom: 20 };
const SHORTEST_VIEW = 300; // seconds on each side of now

function drawPlot(vehicle) {
  const plot = byId("plot");
  const { width, height } = plot.getBoundingClientRect();
  if (vehicle.charge === null || width < 100) return plot.replaceChildren();
  const now = scene.frame.time;
  const expected = expectedFrom(vehicle.orders?.expected ?? [], now);
  const ahead = Math.max(SHORTEST_VIEW, (expected.at(-1)?.[0] ?? now) - now);
  const runs = pastRuns(vehicle.index, now - Math.max(ahead, scene.site.horizon));
  const behind = Math.max(SHORTEST_VIEW, ahead / 3, now - (runs[0]?.[0][0] ?? now));
  const { left, right, top, bottom } = PLOT_MARGIN;
  const x = (time) =>
    left +
    ((width - left - right) * clamp(time - now + behind, 0, behind + ahead)) / (behind + ahead);
  const y = (value) => top + (height - top - bottom) * (1 - clamp(value, 0, 1));
  const line = (kind, points) =>
    svg("path", { class: kind, d: pathOf(points.map(([t, c]) => [x(t), y(c)])) });
  const box = (kind, from, to, high) =>
    svg("rect", {
      class: kind,
      x: x(from),
      y: y(high),
      width: x(to) - x(from),
      height: Math.max(0, y(0) - y(high)),
    });
  const text = (kind, across, down, words) =>
    svg("text", { class: kind, x: across, y: down }, words);
  const [start, end] = [now - behind, now + ahead];
  plot.setAttribute("class", vehicle.hue);
  plot.replaceChildren(
    ...(vehicle.isUav ? vehicle.bookings : []).map((booking) =>
      box("on-pad", booking.start, booking.end, 1),
    ),
    box("reserve", start, end, vehicle.reserve),
    ...[0, 0.5, 1].flatMap((value) => [
      line("grid", [
        [start, value],
        [end, value],
      ]),
      text("end", left - 5, y(value) + 4, charge(value)),
    ]),
    ...timeTicks(-behind, ahead, width / 85).map(([offset, label]) =>
      text("middle", x(now + offset), height - 5, label),
    ),
    line("now", [
      [now, 0],
      [now, 1],
    ]),
    text("end", x(now) - 5, 12, "charge"),
    ...(expected.length ? [text("", x(now) + 5, 12, "predicted"), line("expected", expected)] : []),
    ...(vehicle.reserve ? [text("reserve-name", left + 4, y(0) - 4, "reserve")] : []),
    ...runs.map((run) => line("past", run)),
    svg("circle", { class: "uav", cx: x(now), cy: y(vehicle.charge), r: 4.5 }),
  );
}

// Returns the part of a line of [time, charge] that is yet to come.
function expectedFrom(points, now) {
  const next = points.findIndex(([time]) => time > now);
  if (next <= 0) return next < 0 ? [] : points;
  const [[t0, c0], [t1, c1]] = points.slice(next - 1);
  return [[now, c0 + ((c1 - c0) * (now - t0)) / (t1 - t0)], ...points.slice(next)];
}

// Returns the charge since a time, as lines that break where it was not known.
function pastRuns(index, since) {
  const runs = [[]];
  let later = Infinity;
  for (const [time, charges] of [...scene.past].reverse()) {
    if (time < since || time > later) break; // the second is a clock that was set back
    if (charges[index] === null) runs.unshift([]);
    else runs[0].unshift([time, charges[index]]);
    later = time;
  }
  return runs.filter((run) => run.length);
}
