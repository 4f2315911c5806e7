// The alerts that stand, and the log.

const LOG_LINES = 200;

function drawAlerts() {
  const alerts = scene.frame?.alerts ?? [];
  const tally = ["critical", "warning", "notice"]
    .map((level) => [level, alerts.filter((alert) => alert.level === level).length])
    .filter(([, number]) => number)
    .map(([level, number]) => (level === "critical" ? `${number} critical` : count(number, level)));
  setText(byId("alert-count"), tally.join(", "));
  const none = { level: "", vehicle: "", text: scene.stale ? "Not known" : "None" };
  showList(byId("alerts"), alerts.length ? alerts : [none], makeLine, fillLine);
}

function drawLog() {
  const wanted = (entry) => !byId("log-one").checked || entry.vehicle === scene.selected;
  showList(byId("log"), scene.log.filter(wanted).slice(-LOG_LINES).reverse(), makeLine, fillLine);
}

function makeLine() {
  const words = html("span", "", html("b"), html("span"), html("span", "why"));
  return html("li", "", html("time"), html("span", "sign"), words);
}

function fillLine(line, entry) {
  const [time, sign, words] = line.children;
  line.className = entry.level;
  line.onclick = () => entry.vehicle && select(entry.vehicle);
  setText(time, "time" in entry ? clock(entry.time) : "");
  setText(sign, SIGNS[entry.level] ?? "");
  sign.title = entry.level;
  setText(words.children[0], entry.vehicle && `${entry.vehicle} `);
  setText(words.children[1], sentence(entry.text));
  setText(words.children[2], entry.why ? ` · Why: ${entry.why}` : "");
}
