// The banner: whether every aircraft is safe, and what happens next.

function drawVerdict() {
  const [level, headline, odds, next] = scene.stale ? staleVerdict() : liveVerdict();
  byId("verdict").className = document.body.dataset.verdict = level;
  setText(byId("verdict-sign"), SIGNS[level]);
  setText(byId("headline"), headline);
  setText(byId("odds"), odds);
  setText(byId("next"), (byId("next").title = next));
  document.title = `${SIGNS[level]} ${headline} · ${scene.site?.title || "Fleet console"}`;
}

function staleVerdict() {
  const { headline, age } = scene.stale;
  const shown = scene.frame
    ? `Not live: what you see is ${span(age)} old.`
    : "There is nothing to show yet.";
  return ["stale", headline, shown, "This page reconnects by itself."];
}

// A danger that has passed keeps the banner from saying "safe" until someone has seen it.
function liveVerdict() {
  const [{ level, headline, odds }, unseen] = [scene.frame.verdict, scene.unacknowledged.at(-1)];
  if (!unseen || level === "critical" || level === "warning")
    return [level, headline, odds, nextText()];
  const what = unseen.vehicle ? `${unseen.vehicle} had` : "There was";
  return ["warning", `${what} a critical alert, not yet acknowledged`, odds, nextText()];
}

function nextText() {
  const [gravest, now] = [scene.frame.alerts[0], scene.frame.time];
  if (gravest?.level === "critical" && gravest.vehicle)
    return `${gravest.vehicle}: ${sentence(gravest.text)}.`;
  const coming = uavs().flatMap((uav) =>
    agendaOf(uav)
      .filter(([time]) => time !== null && time >= now)
      .map((item) => [...item, uav.name]),
  );
  if (!coming.length) return scene.plan ? "Nothing more is booked." : "";
  const [time, words, name] = coming.reduce((a, b) => (b[0] < a[0] ? b : a));
  return `Next, ${fromNow(time, now)}: ${name} ${words}.`;
}
