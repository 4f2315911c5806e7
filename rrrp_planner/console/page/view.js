// Draws the scene in every panel.

function showSite(site) {
  Object.assign(scene, { site, frame: null, plan: null, past: [], log: [], unacknowledged: [] });
  Object.assign(scene, { began: null, served: new Map() });
  setText(byId("title"), site.title || "Fleet console");
  setUpMap();
  setUpFleet();
}

function draw() {
  gatherVehicles();
  document.body.classList.toggle("stale", Boolean(scene.stale));
  setText(byId("clock"), scene.frame ? clock(scene.frame.time) : "");
  drawVerdict();
  drawAlerts();
  if (!scene.site) return;
  drawFleet();
  drawControls();
  drawTimeline();
  drawLog();
  // These two measure the room that the others leave.
  drawDetail();
  drawMap();
}

function select(name) {
  const vehicle = scene.vehicles.get(name);
  if (!vehicle) return;
  scene.selected = name;
  if (vehicle.at) camera.reveal(vehicle.at);
  draw();
  scrollWithinPanel(rows.get(name).element, byId("fleet").offsetTop);
  scrollWithinPanel(document.querySelector(".booking.selected")?.closest(".lane"), 0);
}

// Only the panel scrolls: on a tablet, the page must stay where the finger is.
function scrollWithinPanel(element, headerHeight) {
  const pane = element?.closest(".scrolls");
  if (!pane) return;
  const lowest = element.offsetTop + element.offsetHeight - pane.clientHeight;
  pane.scrollTop = clamp(pane.scrollTop, lowest, element.offsetTop - headerHeight);
}
