// Draws the scene in every panel.

function showSite(site) {
  Object.assign(scene, { site, frame: null, plan: null, past: [], log: [] });
  setText(byId("title"), site.title || "Fleet console");
  setUpMap();
  setUpFleet();
}

function draw() {
  gatherVehicles();
  document.body.classList.toggle("stale", Boolean(scene.stale));
  setText(byId("clock"), scene.frame ? clock(scene.frame.time) : "");
  drawVerdict();
  if (!scene.site) return;
  for (const panel of [
    drawAlerts,
    drawFleet,
    drawDetail,
    drawTimeline,
    drawLog,
    drawMap,
    drawControls,
  ])
    panel();
}

function select(name) {
  const vehicle = scene.vehicles.get(name);
  if (!vehicle) return;
  scene.selected = name;
  if (vehicle.at) camera.reveal(vehicle.at);
  draw();
  // Only the table scrolls: on a tablet, the page must stay where the finger is.
  const [row, pane] = [rows.get(name).element, byId("fleet").closest(".scrolls")];
  const lowest = row.offsetTop + row.offsetHeight - pane.clientHeight;
  if (row.isConnected)
    pane.scrollTop = clamp(pane.scrollTop, lowest, row.offsetTop - byId("fleet").offsetTop);
}
