// The banner: whether every aircraft is safe, and what happens next.

function drawVerdict() {
  const [level, headline, odds, next] = scene.stale
    ? staleVerdict()
    : [...safety(), oddsText(), nextText()];
  byId("verdict").className = document.body.dataset.verdict = level;
  setText(byId("verdict-sign"), SIGNS[level]);
  setText(byId("headline"), headline);
  setText(byId("odds"), odds);
  setText(byId("next"), next);
  document.title = `${SIGNS[level]} ${headline} · ${scene.site?.title || "Fleet console"}`;
}

function staleVerdict() {
  const { headline, age } = scene.stale;
  const shown = scene.frame
    ? `Not live: what you see is ${span(age)} old.`
    : "There is nothing to show yet.";
  return ["stale", headline, shown, "This page reconnects by itself."];
}

// Returns a level and a headline. "Safe" is said only while nothing casts doubt on it.
function safety() {
  const { frame, plan } = scene;
  const fleet = uavs();
  const planners = (level) => frame.alerts.some((each) => each.level === level && !each.vehicle);
  const who = (level, one, several) => {
    const some = fleet.filter((uav) => uav.level === level);
    if (some.length < 2) return some.length ? `${some[0].name} ${one}` : "";
    return `${some.length} of ${fleet.length} aircraft ${several}`;
  };
  const lost = frame.alerts.find((alert) => alert.kind === "lost");
  const safe =
    ["The aircraft is safe", "Both aircraft are safe"][fleet.length - 1] ??
    `All ${fleet.length} aircraft are safe`;
  const chargers = [...scene.vehicles.values()].filter(inTrouble).map((ugv) => ugv.name);
  const check = chargers.length > 1 ? `${chargers.length} chargers` : chargers[0];
  return [
    ["critical", lost && `${lost.vehicle} was lost`],
    ["critical", who("critical", "is in danger", "are in danger")],
    ["critical", plan?.over && "The risk is over the limit"],
    ["critical", planners("critical") && "The planner is in trouble"],
    ["warning", !plan && "Waiting for the first plan"],
    ["warning", who("warning", "needs attention", "need attention")],
    ["warning", planners("warning") && "The planner needs attention"],
    ["warning", check && `${safe}, but check ${check}`],
    ["ok", frame.recalled ? `${safe}, and recalled` : safe],
  ].find(([, headline]) => headline);
}

function oddsText() {
  const { plan, site } = scene;
  if (!plan) return "";
  const left = uavs()
    .filter((uav) => !uav.counted)
    .map((uav) => uav.name);
  if (left.length === site.uavs.length) return "The plan covers no aircraft.";
  const names = left.length > 2 ? `${left.length} aircraft` : left.join(" or ");
  return (
    `The chance that any runs out or is stranded within ${span(site.horizon)} is ` +
    `${chance(plan.risk)}; the limit is ${chance(plan.tolerance)}.` +
    (names && ` It does not count ${names}.`)
  );
}

function nextText() {
  const [gravest, now] = [scene.frame.alerts[0], scene.frame.time];
  if (gravest?.level === "critical" && gravest.vehicle)
    return `${gravest.vehicle}: ${gravest.text}.`;
  const coming = uavs().flatMap((uav) =>
    agendaOf(uav)
      .filter(([time]) => time !== null && time >= now)
      .map((item) => [...item, uav.name]),
  );
  if (!coming.length) return scene.plan ? "Nothing more is booked." : "";
  const [time, words, name] = coming.reduce((a, b) => (b[0] < a[0] ? b : a));
  return `Next, ${fromNow(time, now)}: ${name} ${words}.`;
}
