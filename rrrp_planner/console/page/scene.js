// What is being shown. The live feed or the replay fills it in, and every panel draws from it.

const HUES = 6; // theme.css has as many colours for UAVs

const scene = {
  site: null,
  frame: null,
  plan: null,
  past: [], // [time, each vehicle's charge], oldest first
  began: null, // the time of the first frame
  log: [],
  served: new Map(), // when each point was last served, by `pointKey`
  unacknowledged: [], // the log's entries for critical alerts that no one has acknowledged
  troubles: [], // the console's own, as alerts
  stale: null, // { headline, age } while the frame is not live
  selected: null, // a vehicle's name
  bookings: [],
  vehicles: new Map(), // by name: all of the above that concerns one vehicle
};

function gatherVehicles() {
  const { site, frame, plan } = scene;
  Object.assign(scene, { vehicles: new Map(), bookings: [] });
  if (!frame) return;
  // A booking with no end lasts beyond all that is shown.
  scene.bookings = (plan?.bookings ?? []).map((each) => ({ ...each, end: each.end ?? Infinity }));
  const drives = new Map(Object.entries(plan?.drives ?? {}));
  [...site.uavs, ...site.ugvs].forEach((fixed, index) => {
    const isUav = index < site.uavs.length;
    const alerts = frame.alerts.filter((alert) => alert.vehicle === fixed.name);
    const isOwn = (booking) =>
      isUav ? booking.uav === fixed.name : fixed.pads.includes(booking.pad);
    scene.vehicles.set(fixed.name, {
      ...fixed,
      ...frame.vehicles[index],
      index,
      isUav,
      hue: isUav ? `hue${index % HUES}` : "",
      level: alerts[0]?.level ?? "ok",
      orders: (isUav ? plan?.orders[index] : drives.get(fixed.name)) ?? null,
      bookings: scene.bookings.filter((each) => isOwn(each) && each.end > frame.time),
    });
  });
  if (!scene.vehicles.has(scene.selected)) scene.selected = site.uavs[0].name;
}

const uavs = () => [...scene.vehicles.values()].filter((vehicle) => vehicle.isUav);
const inTrouble = (vehicle) => vehicle.level === "critical" || vehicle.level === "warning";

const pointKey = (uav, point) => `${uav} ${point}`;

function noteVisits(visits) {
  for (const [, uav, point, time] of visits) scene.served.set(pointKey(uav, point), time);
}

// Returns how long each point of a UAV's tour has waited. One never seen served has waited longer.
function waitsOf(uav) {
  return Array.from({ length: uav.points }, (_, point) => {
    const served = scene.served.get(pointKey(uav.index, point));
    const seconds = Math.max(0, scene.frame.time - (served ?? scene.began));
    return { point, seconds, words: (served === undefined ? "over " : "") + span(seconds) };
  });
}

// Returns what a vehicle has still to do, as [time or null, words].
function agendaOf(vehicle) {
  const agenda = vehicle.orders?.agenda ?? [];
  const last = agenda.findLastIndex(([time]) => time !== null && time < scene.frame.time);
  // An item that is late stays until a later one is due, since the next plan drops what is done.
  return agenda.slice(Math.max(0, last));
}

// Returns a frame's entry in `scene.past`. A silent vehicle's last reading is no part of it.
const chargesOf = (frame) => [frame.time, frame.vehicles.map((v) => (v.silent ? null : v.charge))];
