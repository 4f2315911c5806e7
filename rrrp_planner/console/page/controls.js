// The operator's buttons. One that can start a motor, or that stops work, asks first.

const ANSWER_SHOWN = 5000; // milliseconds for a success; a refusal stays until it is dismissed
const COMMAND_PATIENCE = 20000;
let answerTimer = null;
let asked = null; // the command about which the open question is

function setUpControls() {
  const selected = () => scene.vehicles.get(scene.selected);
  byId("recharge").onclick = () => recharge(selected());
  byId("service").onclick = () => changeService(selected());
  byId("recall").onclick = () => (scene.frame.recalled ? resume() : recall());
  byId("resume").onclick = resume;
  byId("set-risk").onclick = changeRisk;
  byId("acknowledge").onclick = acknowledge;
  byId("save").onclick = saveReport;
  byId("cancel").onclick = () => byId("question").close();
  byId("dismiss").onclick = () => (byId("answer").hidden = true);
}

function drawControls() {
  const vehicle = scene.vehicles.get(scene.selected);
  for (const id of ["recharge", "service", "recall", "resume", "set-risk", "confirm"]) {
    byId(id).disabled = !live.operator || Boolean(scene.stale) || !vehicle;
  }
  byId("resume").hidden = !scene.frame?.wind_bound || scene.frame.recalled;
  byId("save").disabled = !vehicle;
  byId("recharge").hidden = !vehicle?.isUav;
  setText(
    byId("service"),
    vehicle?.in_service === false ? "Return to service…" : "Take out of service…",
  );
  setText(byId("recall"), scene.frame?.recalled ? "Resume patrol…" : "Recall all…");
  if (asked && vehicle) setText(byId("motors"), motorsText(asked));
}

// Returns the vehicles that a command may set going. Any command changes the plan for all of them.
function mayStart({ command, vehicle: name }) {
  const serves = (each) =>
    each.name === name ? command !== "out_of_service" : each.in_service;
  const held =
    command === "recall" ||
    (scene.frame.recalled && command !== "resume" && command !== "recharge_now");
  const inService = [...scene.vehicles.values()].filter(serves);
  const maybeDown = (uav) => uav.down || !uav.at || uav.silent;
  return [
    inService.filter((each) => each.isUav && maybeDown(each) && !held),
    inService.filter((each) => each.on_call),
  ].map((some) => some.map((each) => each.name));
}

function motorsText(body) {
  const [flyers, drivers] = mayStart(body);
  const starts = [
    flyers.length && `${list(flyers)} may take off at once.`,
    drivers.length && `${list(drivers)} may drive off.`,
  ].filter(Boolean);
  return starts.length ? `${SIGNS.warning} ${starts.join(" ")} Check that people are clear.` : "";
}

async function recharge({ name }) {
  const body = { command: "recharge_now", vehicle: name };
  const effect = "It goes to the first pad that it can have, on its reserve if need be.";
  if (!motorsText(body) || (await ask(body, `Recharge ${name} now?`, effect, "Recharge now")))
    command(body, `${name} is sent to recharge.`);
}

async function changeService({ name, in_service, isUav }) {
  const body = { command: in_service ? "out_of_service" : "in_service", vehicle: name };
  if (!in_service) {
    const effect = isUav ? "The planner uses it again." : "Aircraft can recharge on it again.";
    if (await ask(body, `Return ${name} to service?`, effect, "Return to service"))
      command(body, `${name} is back in service.`);
    return;
  }
  const effect = isUav
    ? "The planner stops planning for it, and no longer counts it in the risk. If it is flying, its orders expire and it comes down."
    : "No aircraft can recharge on it, and those booked on it must go elsewhere.";
  if (await ask(body, `Take ${name} out of service?`, effect, "Take out of service"))
    command(body, `${name} is out of service.`);
}

async function recall() {
  const body = { command: "recall" };
  const effect =
    "Every aircraft leaves its tour for a pad or a landing site, and stays down until you resume.";
  if (await ask(body, "Recall the whole fleet?", effect, "Recall all"))
    command(body, "The fleet is recalled.");
}

async function resume() {
  const body = { command: "resume" };
  const wind = scene.frame.wind_bound ? " Resume only if the wind has dropped." : "";
  if (await ask(body, "Resume the patrol?", `Aircraft take off by themselves.${wind}`, "Resume"))
    command(body, "The patrol resumes.");
}

async function acknowledge() {
  const seen = Math.max(...scene.unacknowledged.map((entry) => entry.number));
  try {
    await request(`acknowledge?seen=${seen}`, COMMAND_PATIENCE, { method: "POST" });
  } catch (error) {
    showAnswer("critical", `The alerts were not acknowledged: ${error.message}`);
  }
}

async function changeRisk() {
  const effect =
    `This is the highest chance that you accept of any aircraft running out within ${span(scene.site.horizon)}. ` +
    "A lower limit means earlier recharges.";
  byId("risk").value = scene.plan ? Number((100 * scene.plan.tolerance).toPrecision(6)) : "";
  const body = { command: "risk_tolerance" };
  if (!(await ask(body, "Change the risk limit for the whole fleet?", effect, "Set the limit")))
    return;
  const value = Number((byId("risk").valueAsNumber / 100).toPrecision(6));
  command({ ...body, value }, `The risk limit is now ${chance(value)}.`);
}

// Resolves to whether the operator agreed to a command.
function ask(body, title, text, agreement) {
  const [dialog, withRisk] = [byId("question"), body.command === "risk_tolerance"];
  asked = body;
  drawControls();
  setText(byId("question-title"), title);
  setText(byId("question-text"), text);
  setText(byId("confirm"), agreement);
  byId("risk-field").hidden = byId("risk").disabled = !withRisk;
  dialog.returnValue = "";
  dialog.showModal();
  if (withRisk) byId("risk").select();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}

async function command(body, success) {
  showAnswer("notice", "Asking the planner…");
  try {
    await request("command", COMMAND_PATIENCE, { method: "POST", body: JSON.stringify(body) });
    showAnswer("ok", success);
  } catch (error) {
    const unknown = "There was no answer, so the command may or may not have been carried out.";
    showAnswer("critical", error instanceof Refusal ? `Refused: ${error.message}` : unknown);
  }
}

async function saveReport() {
  try {
    const report = await (await request("report", COMMAND_PATIENCE)).blob();
    const link = Object.assign(html("a"), {
      href: URL.createObjectURL(report),
      download: "mission-report.html",
    });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), COMMAND_PATIENCE);
  } catch (error) {
    showAnswer("critical", `The report was not saved: ${error.message}`);
  }
}

function showAnswer(level, text) {
  Object.assign(byId("answer"), { hidden: false, className: level });
  setText(byId("answer-text"), `${SIGNS[level]} ${text}`);
  clearTimeout(answerTimer);
  if (level === "ok") answerTimer = setTimeout(() => (byId("answer").hidden = true), ANSWER_SHOWN);
}
