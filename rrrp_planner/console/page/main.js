// A report holds a recording. With none, the page is live.

const recording = JSON.parse(byId("recording").textContent);
document.body.classList.add(recording ? "report" : "live");
if (recording) startReplay(recording);
else startLive();
byId("log-one").onchange = drawLog;
addEventListener("resize", () => (scene.frame || scene.stale) && draw());
