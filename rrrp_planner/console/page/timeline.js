// Each pad's bookings, from a little before now to the last one.

const PAST_SHARE = 0.06; // of the width

function drawTimeline() {
  const now = scene.frame?.time ?? 0;
  const { bookings } = scene;
  const ahead =
    1.05 * Math.max(600, ...bookings.map((booking) => booking.end - now).filter(Number.isFinite));
  const behind = PAST_SHARE * ahead;
  const across = (offset) => clamp((100 * (offset + behind)) / (behind + ahead), 0, 100);
  const width = byId("ticks").clientWidth;
  const ticks = timeTicks(0, 0.95 * ahead, width / 80);
  showList(
    byId("ticks"),
    ticks,
    () => html("span"),
    (tick, [offset, label]) => {
      tick.style.left = `${across(offset)}%`;
      setText(tick, label);
    },
  );
  byId("timeline").style.setProperty("--now", `${across(0)}%`);

  function fillBooking(bar, booking) {
    const [from, to] = [across(booking.start - now), across(booking.end - now)];
    bar.className = `booking ${emphasis(scene.vehicles.get(booking.uav))} ${booking.firm ? "firm" : ""}`;
    Object.assign(bar.style, { left: `${from}%`, width: `${to - from}%` });
    bar.title = `${booking.uav}, from ${clock(booking.start)} for ${span(booking.end - booking.start)}`;
    bar.onclick = () => select(booking.uav);
    // A name that is cut short could be read as another's, so it is shown whole or by its number.
    const room = ((to - from) / 100) * width - 3;
    const labels = [booking.uav, /\d+$/.exec(booking.uav)?.[0] ?? ""];
    setText(bar, labels.find((label) => textWidth(label, 12) <= room) ?? "");
    bar.ariaLabel = bar.title;
  }

  const makeLane = () =>
    Object.assign(html("div", "lane", html("span", "pad"), html("div", "track")), {
      role: "listitem",
    });
  showList(
    byId("timeline"),
    scene.site.ugvs.flatMap((ugv) => ugv.pads),
    makeLane,
    (lane, pad) => {
      const own = bookings.filter(
        (each) => each.pad === pad && each.end > now - behind && scene.vehicles.has(each.uav),
      );
      const charger = [...scene.vehicles.values()].find((each) => each.pads?.includes(pad));
      setText(lane.firstChild, pad);
      lane.lastChild.dataset.offer = own.some((each) => each.end > now) ? "" : (charger?.offer ?? "");
      showList(
        lane.lastChild,
        own,
        () => Object.assign(html("span"), { role: "img" }),
        fillBooking,
      );
    },
  );
}
