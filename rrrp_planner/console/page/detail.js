// The selected vehicle: what it does next, and why.

function drawDetail() {
  const vehicle = scene.vehicles.get(scene.selected);
  byId("detail-panel").hidden = !vehicle;
  if (!vehicle) return;
  const now = scene.frame.time;
  const visit = (booking) => [
    booking.start,
    `charges ${booking.uav} for ${span(booking.end - Math.max(now, booking.start))}`,
  ];
  const agenda = vehicle.isUav ? agendaOf(vehicle) : vehicle.bookings.map(visit);
  setText(byId("detail-name"), `What ${vehicle.name} does next`);
  showList(
    byId("agenda"),
    agenda,
    () => html("li", "", html("b"), html("span")),
    (item, [time, words]) => {
      setText(
        item.firstChild,
        time === null ? (item.previousSibling ? "Then" : "Now") : sentence(fromNow(time, now)),
      );
      setText(item.lastChild, words);
    },
  );
  setText(byId("reason"), `${agenda.length ? "" : "Nothing is booked. "}${reasonOf(vehicle)}`);
  drawPlot(vehicle);
}

function reasonOf({ name, orders, needs, risk, charge: held }) {
  if (!orders) return "";
  const change = scene.log.findLast(
    (entry) => entry.vehicle === name && entry.level === "notice" && entry.why,
  );
  return [
    orders.reason && `${sentence(orders.reason)}.`,
    needs && risk !== null && `It should reach the pad with ${charge(held - needs)}.`,
    change && `Its plan last changed at ${clock(change.time)}: ${change.why}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
