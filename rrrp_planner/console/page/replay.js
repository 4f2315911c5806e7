// Plays the recording that a report holds.

const REPLAY_TICK = 100; // milliseconds

function startReplay({ site, caption, metrics, frames, plans, visits, log }) {
  showSite(site);
  setText(byId("link"), "Recording");
  byId("link").className = "recorded";
  setText(byId("caption"), caption);
  byId("metrics").append(
    ...metrics.map(([name, value]) => html("div", "", html("dt", "", name), html("dd", "", value))),
  );
  if (!frames.length) {
    setText(byId("headline"), "Nothing was recorded");
    return;
  }
  const began = frames[0].time;
  if (began > UNIX_TIMES)
    byId("caption").append(`, from ${new Date(1000 * began).toLocaleString()}`);
  const [slider, past] = [byId("slider"), frames.map(chargesOf)];
  const elapsed = [0]; // the slider's value at each frame, which rises even if the clock was set back
  frames
    .slice(1)
    .forEach((frame, n) => elapsed.push(elapsed[n] + Math.max(0.01, frame.time - frames[n].time)));
  const last = frames.length - 1;
  let [shown, timer] = [-1, null];

  function seek(seconds) {
    slider.value = seconds;
    const index = elapsed.findLastIndex((each) => each <= seconds + 0.005);
    if (index === shown) return;
    const frame = frames[(shown = index)];
    const logged = log.filter((entry) => index === last || entry.number <= frame.logged);
    Object.assign(scene, {
      frame,
      plan: plans[frame.plan],
      past: past.slice(0, index + 1),
      log: logged,
      began,
      served: new Map(),
    });
    noteVisits(visits.filter(([first]) => first <= frame.number));
    slider.setAttribute("aria-valuetext", clock(frame.time));
    draw();
  }

  function tick() {
    seek(slider.valueAsNumber + (byId("pace").value * REPLAY_TICK) / 1000);
    if (shown === last) playOrPause();
  }

  function playOrPause() {
    if (!timer && shown === last) seek(0);
    timer = timer ? clearInterval(timer) : setInterval(tick, REPLAY_TICK);
    setText(byId("play"), timer ? "Pause" : "Play");
  }

  slider.max = elapsed[last];
  slider.oninput = () => seek(slider.valueAsNumber);
  slider.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    seek(elapsed[clamp(shown + step, 0, last)]);
  };
  byId("play").onclick = playOrPause;
  // It opens at the end, on the vehicle with the gravest alert: that is where a failure is.
  scene.selected = frames[last].alerts.find((alert) => alert.vehicle)?.vehicle;
  seek(elapsed[last]);
}
