// The banner: whether every aircraft is safe, and what happens next.

function drawVerdict() {
  const [level, headline, odds, next] = scene.stale
    ? staleVerdict()
    : [...safety(), oddsText(), nextText()];
  byId("verdict").className = level;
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
  return ["stale", headline, shown, "This page keeps trying, and carries on by itself."];
}

// Returns a level and a headline. "Safe" is said only while nothing casts doubt on it.
function safety() {
  const fleet = uavs();
  const named = (some) =>
    some.length === 1 ? some[0].name : `${some.length} of ${fleet.length} aircraft`;
  const endangered = fleet.filter((uav) => uav.level === "critical");
  const doubtful = fleet.filter((uav) => uav.level === "warning");
  const general = (level) =>
    scene.frame.alerts.some((alert) => alert.level === level && !alert.vehicle);
  if (endangered.length)
    return ["critical", `${named(endangered)} ${endangered.length > 1 ? "are" : "is"} in danger`];
  if (scene.plan?.over) return ["critical", "The risk is over the limit"];
  if (general("critical")) return ["critical", "The planner is in trouble"];
  if (!scene.plan) return ["warning", "Waiting for the first plan"];
  if (doubtful.length)
    return ["warning", `${named(doubtful)} ${doubtful.length > 1 ? "need" : "needs"} attention`];
  if (general("warning")) return ["warning", "The planner needs attention"];
  const safe =
    ["The aircraft is safe", "Both aircraft are safe"][fleet.length - 1] ??
    `All ${fleet.length} aircraft are safe`;
  const chargers = [...scene.vehicles.values()].filter(inTrouble);
  if (chargers.length)
    return [
      "warning",
      `${safe}, but check ${chargers.length > 1 ? "the chargers" : chargers[0].name}`,
    ];
  return ["ok", scene.frame.recalled ? `${safe}, and recalled` : safe];
}

function oddsText() {
  const { plan, site } = scene;
  if (!plan) return "";
  const left = uavs().filter((uav) => (uav.orders?.risk ?? null) === null);
  if (left.length === site.uavs.length) return "The plan promises nothing for any aircraft.";
  const but = left.length
    ? ` It does not count ${left.length > 2 ? `${left.length} aircraft` : left.map((uav) => uav.name).join(" or ")}.`
    : "";
  return `The chance that any runs out within ${span(site.horizon)} is ${chance(plan.risk)}; the limit is ${chance(plan.tolerance)}.${but}`;
}

function nextText() {
  const now = scene.frame.time;
  const coming = uavs().flatMap((uav) =>
    agendaOf(uav)
      .filter(([time]) => time !== null && time >= now)
      .map((item) => [...item, uav.name]),
  );
  if (!coming.length) return scene.plan ? "Nothing more is booked." : "";
  const [time, words, name] = coming.reduce((a, b) => (b[0] < a[0] ? b : a));
  return `Next, ${fromNow(time, now)}: ${name} ${words}.`;
}
