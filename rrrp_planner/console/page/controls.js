// The operator's buttons. One that affects the whole fleet asks first.

const ANSWER_SHOWN = 5000; // milliseconds for a success; a refusal stays until it is dismissed
const COMMAND_PATIENCE = 20000;
let answerTimer = null;

function setUpControls() {
  const selected = () => scene.vehicles.get(scene.selected);
  byId("recharge").onclick = () =>
    command(
      { command: "recharge_now", vehicle: scene.selected },
      `${scene.selected} is sent to recharge.`,
    );
  byId("service").onclick = () => changeService(selected());
  byId("recall").onclick = () => (scene.frame.recalled ? resume() : recall());
  byId("set-risk").onclick = changeRisk;
  byId("save").onclick = saveReport;
  byId("cancel").onclick = () => byId("question").close();
  byId("dismiss").onclick = () => (byId("answer").hidden = true);
}

function drawControls() {
  const vehicle = scene.vehicles.get(scene.selected);
  for (const id of ["recharge", "service", "recall", "set-risk"]) {
    byId(id).disabled = !live.operator || Boolean(scene.stale) || !vehicle;
  }
  byId("save").disabled = !vehicle;
  byId("recharge").hidden = !vehicle?.isUav;
  setText(
    byId("service"),
    vehicle?.in_service === false ? "Return to service" : "Take out of service",
  );
  setText(byId("recall"), scene.frame?.recalled ? "Resume patrol…" : "Recall all…");
}

async function changeService({ name, in_service, isUav }) {
  if (!in_service)
    return command({ command: "in_service", vehicle: name }, `${name} is back in service.`);
  const effect = isUav
    ? "The planner stops planning for it, and no longer counts it in the risk. If it is flying, its orders expire and it comes down."
    : "No aircraft can recharge on it, and those booked on it must go elsewhere.";
  if (await ask(`Take ${name} out of service?`, effect, "Take out of service")) {
    command({ command: "out_of_service", vehicle: name }, `${name} is out of service.`);
  }
}

async function recall() {
  const effect =
    "Every aircraft leaves its tour for a pad or a landing site, and stays down until you resume.";
  if (await ask("Recall the whole fleet?", effect, "Recall all"))
    command({ command: "recall" }, "The fleet is recalled.");
}

async function resume() {
  const effect = "Aircraft will take off again by themselves. Check that people are clear of them.";
  if (await ask("Resume the patrol?", effect, "Resume"))
    command({ command: "resume" }, "The patrol resumes.");
}

async function changeRisk() {
  const effect =
    `This is the highest chance that you accept of any aircraft running out within ${span(scene.site.horizon)}. ` +
    "A lower limit means earlier recharges.";
  byId("risk").value = scene.plan ? Number((100 * scene.plan.tolerance).toPrecision(6)) : "";
  if (!(await ask("Change the risk limit for the whole fleet?", effect, "Set the limit", true)))
    return;
  const value = Number((byId("risk").valueAsNumber / 100).toPrecision(6));
  command({ command: "risk_tolerance", value }, `The risk limit is now ${chance(value)}.`);
}

// Resolves to whether the operator agreed.
function ask(title, text, agreement, withRisk = false) {
  const dialog = byId("question");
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
