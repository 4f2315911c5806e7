// Keeps the scene up to date from the console's server, and says so when it is not.

const POLL_PERIOD = 500; // milliseconds
const RETRY_PERIOD = 1000;
const FRESH_FOR = 3000; // after which a question that has not been answered means a lost connection
const PATIENCE = 10000; // after which it is asked again
const PAST_KEPT = 1500;
const LOG_KEPT = 2000;
const WRONG_TOKEN = "The token is wrong: for the controls, open the address that the console printed";

const live = {
  session: null,
  operator: false, // whether the server accepts our token
  wrongToken: false,
  askedAt: 0, // when the last question that was answered was sent
  heardAt: 0, // when the planner was last heard
  trouble: "", // with the planner
  failure: "Connecting to the console", // of the connection
};

class Refusal extends Error {}

async function request(name, patience, options = {}) {
  const token = sessionStorage.getItem("token");
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(`api/${name}`, {
    ...options,
    headers,
    signal: AbortSignal.timeout(patience),
  });
  if (!response.ok) throw new (response.status < 500 ? Refusal : Error)(await response.text());
  return response;
}

// The token comes after a #, which browsers send to no one. It is taken out of the address bar.
function takeToken() {
  const token = /^#token=([!-~]+)$/.exec(location.hash)?.[1];
  if (!token) return;
  sessionStorage.setItem("token", token);
  history.replaceState(null, "", location.pathname);
  live.session = null;
}

async function catchUp() {
  if (!live.session) {
    const start = await (await request("start", PATIENCE)).json();
    showSite(start.site);
    setUpTiles(start.base_map);
    Object.assign(scene, { past: start.past, began: start.past[0]?.[0] ?? null });
    Object.assign(live, {
      session: start.session,
      operator: start.operator,
      wrongToken: start.wrong_token,
      failure: "Connecting to the console",
    });
    showLiveness(true);
  }
  const { frame, log } = scene;
  const has = `frame=${frame?.number ?? -1}&plan=${frame?.plan ?? -1}&logged=${log.at(-1)?.number ?? 0}`;
  const askedAt = Date.now();
  const news = await (await request(`update?${has}`, PATIENCE)).json();
  if (news.session !== live.session) {
    live.session = null; // the console has restarted, perhaps with another mission
    return catchUp();
  }
  Object.assign(live, {
    askedAt,
    heardAt: askedAt - 1000 * news.age,
    trouble: news.trouble,
    failure: "",
  });
  takeNews(news);
  return Boolean(news.frame || news.log.length);
}

function takeNews(news) {
  if ("plan" in news) scene.plan = news.plan;
  scene.log = [...scene.log, ...news.log].slice(-LOG_KEPT);
  scene.unacknowledged = news.unacknowledged;
  scene.troubles = [news.unsaved, live.wrongToken && WRONG_TOKEN]
    .filter(Boolean)
    .map((text) => ({ level: "warning", vehicle: "", kind: text, text }));
  if (!news.frame) return;
  scene.frame = news.frame;
  scene.began = Math.min(scene.began ?? Infinity, news.frame.time);
  noteVisits(news.visits);
  scene.past.push(chargesOf(news.frame));
  if (scene.past.length > PAST_KEPT) {
    const recent = scene.past.filter(([time]) => time > news.frame.time - 4 * scene.site.horizon);
    scene.past = recent.filter((_, index) => index % 2 === 0);
  }
}

async function poll() {
  let changed = false;
  try {
    changed = await catchUp();
  } catch (error) {
    const refused = error instanceof Refusal;
    live.failure = refused
      ? `The console refuses: ${error.message}`
      : "The connection to the console is lost";
  }
  setTimeout(poll, live.failure ? RETRY_PERIOD : POLL_PERIOD);
  showLiveness(changed);
}

function showLiveness(changed) {
  const overdue = Date.now() - live.askedAt > FRESH_FOR;
  const headline =
    live.failure || (overdue ? "The connection to the console is lost" : live.trouble);
  const before = scene.stale;
  scene.stale = headline ? { headline, age: (Date.now() - live.heardAt) / 1000 } : null;
  const barred = live.wrongToken ? "wrong token" : "view only";
  byId("link").className = scene.stale ? "lost" : "";
  setText(byId("link"), scene.stale ? "Not live" : live.operator ? "Live" : `Live, ${barred}`);
  byId("link").title = live.operator
    ? ""
    : "To use the controls, open the address that the console printed.";
  if (changed || before?.headline !== scene.stale?.headline) draw();
  else if (scene.stale) drawAges();
  soundIfDue();
}

// All that changes while no news comes.
function drawAges() {
  drawVerdict();
  drawDetail();
}

function startLive() {
  takeToken();
  setUpControls();
  setUpSound();
  addEventListener("hashchange", takeToken);
  // A browser slows the timers of a hidden page, which must not look live when it comes back.
  document.addEventListener("visibilitychange", () => showLiveness(false));
  setInterval(() => showLiveness(false), POLL_PERIOD);
  showLiveness(true);
  poll();
}
