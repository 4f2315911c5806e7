// Numbers and times as a person says them.

// Every level has a shape of its own, so that none depends on colour.
const SIGNS = { critical: "✖", warning: "▲", stopped: "■", notice: "•", ok: "✔", stale: "?" };
const UNIX_TIMES = 1e9; // a simulator's clock starts near 0

const charge = (value) => `${Math.round(100 * value)}%`;
const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;
const list = (names) => new Intl.ListFormat("en-GB").format(names);
const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

function chance(value) {
  return value < 1e-5 ? "<0.001%" : `${Number((100 * value).toPrecision(2))}%`;
}

function span(seconds) {
  if (seconds === Infinity) return "an unknown time";
  const whole = Math.max(0, Math.round(seconds));
  const minutes = Math.round(whole / 60);
  if (whole < 100) return `${whole} s`;
  if (minutes < 60) return `${minutes} min`;
  return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

const fromNow = (time, now) => (time - now < 1 ? "now" : `in ${span(time - now)}`);

function clock(time) {
  if (time > UNIX_TIMES) return new Date(1000 * time).toLocaleTimeString("en-GB");
  const two = (value) => String(Math.floor(value % 60)).padStart(2, "0");
  return `${Math.floor(time / 3600)}:${two(time / 60)}:${two(time)}`;
}

// Returns when an event was logged: by the planner's clock if that was known, and on what day.
function stamp({ time, utc }) {
  const seconds = time ?? Date.parse(utc) / 1000;
  if (Number.isNaN(seconds)) return "";
  const day = new Date(seconds > UNIX_TIMES ? 1000 * seconds : (utc ?? Date.now()));
  const today = day.toDateString() === new Date().toDateString();
  const date = day.toLocaleDateString("en-GB", { day: "numeric", month: "short" });
  return today ? clock(seconds) : `${date} ${clock(seconds)}`;
}

// Returns [seconds from now, label] for about `most` round times between two offsets from now.
function timeTicks(from, to, most) {
  const steps = [30, 120, 300, 600, 900, 1200, 1800, 3600, 7200, 14400];
  const step = steps.find((each) => (to - from) / each <= most) ?? (to - from) / most;
  const ticks = [];
  for (let offset = Math.ceil(from / step) * step; offset <= to; offset += step) {
    ticks.push([offset, offset ? (offset < 0 ? "−" : "+") + span(Math.abs(offset)) : "now"]);
  }
  return ticks;
}
