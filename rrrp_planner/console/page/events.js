// The alerts that stand, and the log.

const LOG_LINES = 200;
const openAlerts = new Set(); // those whose whole text the operator has asked for

const alertKey = (alert) => `${alert.vehicle} ${alert.kind}`;

// Returns what each aircraft is doing by itself, while the planner may be dead.
function fallbacks() {
  return (scene.stale ? uavs() : []).map(({ name, fallback }) => ({
    level: "notice",
    vehicle: name,
    kind: "fallback",
    text: `With no planner, it ${fallback}`,
  }));
}

// Returns the alerts that stand, and among them the critical ones that passed unacknowledged.
function shownAlerts() {
  const standing = [...(scene.frame?.alerts ?? []), ...scene.troubles, ...fallbacks()];
  const critical = standing.filter((alert) => alert.level === "critical");
  const keys = new Set(critical.map(alertKey));
  const earlier = scene.unacknowledged
    .filter((entry) => !keys.has(alertKey(entry)))
    .map((entry) => (scene.stale ? entry : { ...entry, text: `Earlier: ${entry.text}` }));
  const rank = (alert) => Object.keys(SIGNS).indexOf(alert.level);
  const isSaid = (alert) =>
    standing.some(
      (other) =>
        other.vehicle === alert.vehicle && rank(other) < rank(alert) && other.text.includes(alert.text),
    );
  return [...standing.filter((alert) => !isSaid(alert)), ...earlier].sort((a, b) => rank(a) - rank(b));
}

function drawAlerts() {
  const alerts = shownAlerts();
  const total = (level) => alerts.filter((alert) => alert.level === level).length;
  const tally = [
    `${total("critical")} critical`,
    count(total("warning"), "warning"),
    `${total("stopped")} on stopped work`,
    count(total("notice"), "notice"),
  ].filter((words) => !words.startsWith("0"));
  setText(byId("alert-count"), tally.join(", ") || (scene.stale ? "Not known" : "None"));
  byId("acknowledge").hidden = !scene.unacknowledged.length;
  byId("acknowledge").disabled = !live.operator;
  byId("alerts").hidden = !alerts.length;
  showList(byId("alerts"), alerts, makeLine, fillAlert);
}

// Each alert gets one line, so that none can hide another. Choosing it shows all of it.
function fillAlert(line, alert) {
  const key = alertKey(alert);
  fillLine(line, alert);
  line.classList.toggle("open", openAlerts.has(key));
  line.title = sentence(alert.text);
  line.tabIndex = 0;
  line.onclick = () => {
    if (!openAlerts.delete(key)) openAlerts.add(key);
    if (scene.vehicles.has(alert.vehicle)) select(alert.vehicle);
    else draw();
  };
  line.onkeydown = (event) => event.key === "Enter" && line.click();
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
  const notes = [entry.why && ` · Why: ${entry.why}`, entry.by && ` · From ${entry.by}`];
  line.className = entry.level;
  line.onclick = () => entry.vehicle && select(entry.vehicle);
  setText(time, "time" in entry ? stamp(entry) : "");
  setText(sign, SIGNS[entry.level] ?? "");
  sign.title = entry.level;
  setText(words.children[0], entry.vehicle && `${entry.vehicle} `);
  setText(words.children[1], sentence(entry.text));
  setText(words.children[2], notes.filter(Boolean).join(""));
}
