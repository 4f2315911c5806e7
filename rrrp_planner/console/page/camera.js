// Which part of the site the map shows, and the gestures and keys that move it.

const TAP_PIXELS = 6; // a pointer that moves less than this has tapped, not dragged
const ZOOM_STEP = 1.5;

class Camera {
  constructor(element, onMove, onTap) {
    Object.assign(this, { element, onMove, onTap });
    this.centre = [0, 0];
    this.scale = 1; // pixels a metre
    this.bounds = [-1, -1, 1, 1];
    this.fitted = true; // until the user moves it
    this.pointers = new Map();
    element.addEventListener("pointerdown", (event) => this.press(event));
    element.addEventListener("pointermove", (event) => this.drag(event));
    element.addEventListener("pointerup", (event) => this.release(event));
    element.addEventListener("pointercancel", (event) => this.pointers.delete(event.pointerId));
    element.addEventListener("keydown", (event) => this.key(event));
    element.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
  }

  // Call before drawing, with the [west, south, east, north] that "fit" must show.
  prepare(bounds) {
    const { width, height } = this.element.getBoundingClientRect();
    Object.assign(this, { width, height, bounds });
    if (!this.fitted) return;
    const [west, south, east, north] = bounds;
    const room = [Math.max(0.8 * width, width - 130), Math.max(50, height - 70)]; // labels need the rest
    this.centre = [(west + east) / 2, (south + north) / 2];
    this.scale = Math.min(room[0] / (east - west + 20), room[1] / (north - south + 20));
  }

  toScreen([east, north]) {
    return [
      this.width / 2 + (east - this.centre[0]) * this.scale,
      this.height / 2 - (north - this.centre[1]) * this.scale,
    ];
  }

  toSite([x, y]) {
    return [
      this.centre[0] + (x - this.width / 2) / this.scale,
      this.centre[1] - (y - this.height / 2) / this.scale,
    ];
  }

  fit() {
    this.fitted = true;
    this.onMove();
  }

  reveal(place) {
    const [x, y] = this.toScreen(place);
    if (x < 0 || y < 0 || x > this.width || y > this.height) this.centre = [...place];
  }

  pan(right, down) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] + down / this.scale];
    this.fitted = false;
    this.onMove();
  }

  // Zooms so that the point under [x, y] stays there.
  zoom(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const before = this.scale;
    this.scale = clamp(before * factor, 1e-4, 50);
    const drift = 1 - this.scale / before;
    this.pan((x - this.width / 2) * drift, (y - this.height / 2) * drift);
  }

  spot(event) {
    const box = this.element.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  press(event) {
    this.element.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, this.spot(event));
    this.travel = this.pointers.size > 1 ? Infinity : 0;
  }

  drag(event) {
    const before = this.pointers.get(event.pointerId);
    if (!before) return;
    const now = this.spot(event);
    const other = [...this.pointers.values()].find((spot) => spot !== before);
    this.pointers.set(event.pointerId, now);
    this.travel += distance(now, before);
    if (other) this.zoom(distance(now, other) / Math.max(1, distance(before, other)), other);
    else if (this.travel > TAP_PIXELS) this.pan(now[0] - before[0], now[1] - before[1]);
  }

  release(event) {
    if (this.pointers.delete(event.pointerId) && this.travel <= TAP_PIXELS)
      this.onTap(this.spot(event));
  }

  wheel(event) {
    event.preventDefault();
    this.zoom(ZOOM_STEP ** clamp(-event.deltaY / 100, -1, 1), this.spot(event));
  }

  key(event) {
    const action = {
      ArrowLeft: () => this.pan(60, 0),
      ArrowRight: () => this.pan(-60, 0),
      ArrowUp: () => this.pan(0, 60),
      ArrowDown: () => this.pan(0, -60),
      "+": () => this.zoom(ZOOM_STEP),
      "=": () => this.zoom(ZOOM_STEP),
      "-": () => this.zoom(1 / ZOOM_STEP),
      0: () => this.fit(),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}

const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
