import { button, element, setText } from "../../../plotting/static/dom.js";
import { Figure } from "./figure.js";
import { look, onLook } from "./look.js";
import { trackPointers } from "../../../plotting/static/pointers.js";
import { keepPlotsOffTheGpu } from "./quick_plots.js";
import { readingAt, summaryOf, withValues } from "./readings.js";
import { unpack } from "../../../plotting/static/unpack.js";
import { explainOwn } from "./explanations.js";

const QUIET = 200; // milliseconds before the server hears of a zoom, or the summary is written
const RESTING = 60; // and before it hears where the pointer has come to rest
const CLOCK_PACE = 125; // and between two redrawings of a plot that follows the clock
const LEAST_BOX = 8; // pixels
const DEEPEST = 1e-6; // The narrowest zoom, as a share of the axis.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

keepPlotsOffTheGpu();

const shareOf = ({ log }, [low, high], value) =>
  log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
const atShare = ({ log }, [low, high], share) =>
  log ? low * (high / low) ** share : low + share * (high - low);

/** The ends of a range, with no more digits than place them to a thousandth of its length. */
function roundedEnds([low, high]) {
  const digits = 4 + Math.max(0, Math.ceil(Math.log10(Math.abs(high) / (high - low))));
  return [low, high].map((end) => Number(end.toPrecision(Math.min(digits, 17))));
}

/** A plot that is drawn only while it has a place, with values under the pointer and a zoom. */
export class Chart {
  constructor(model) {
    Object.assign(this, { model, zoom: model.zoom, decoded: new WeakMap() });
    this.host = element("div", "host");
    this.host.inert = true;
    [this.box, this.ring, this.tip] = ["zoom-box", "ring", "tip"].map((n) => element("div", n));
    this.box.hidden = this.ring.hidden = true;
    this.area = element("div", "area", this.host, this.box, this.ring, this.tip);
    Object.assign(this.area, { role: "img", ariaLabel: "Plot", tabIndex: 0 });
    this.reset = explainOwn(button("Reset zoom", "reset", () => this.setZoom(null)));
    this.reset.hidden = true;
    this.root = element("div", "chart", this.area, this.reset);

    // An echo of an earlier zoom must not undo the one in hand.
    model.on("zoom", () => this.reporting || (this.zoom = model.zoom));
    const draw = () => this.draw();
    model.on(null, () => {
      this.frame = null; // The server's own numbers are those of the frame that it knows.
      draw();
    });
    document.addEventListener("spherelab-frame", (event) => this.followClock(event.detail));
    onLook(draw);
    new ResizeObserver(draw).observe(this.root);
    this.addGestures();
  }

  get data() {
    return this.model.layers.map((_, index) => {
      const buffer = this.model[`data${index}`];
      if (!this.decoded.has(buffer)) this.decoded.set(buffer, withValues(unpack(buffer)));
      const data = this.decoded.get(buffer);
      if (!data.frames || !Number.isInteger(this.frame)) return data;
      const y = data.frames.subarray(this.frame * data.x.length, (this.frame + 1) * data.x.length);
      return y.length ? { ...data, y } : data;
    });
  }

  /** A layer may come with its y for every frame of the movie. */
  followClock(frame) {
    if (!this.data.some((each) => each.frames) || !this.root.clientWidth) return;
    this.frame = frame;
    this.following ||= setTimeout(() => {
      this.following = null;
      this.draw();
    }, CLOCK_PACE);
  }

  get ranges() {
    return this.zoom ?? this.model.limits.slice(0, 2);
  }

  async draw() {
    const { axes, layers } = this.model;
    if (this.isMounting || !this.root.clientWidth || !layers.length) return;
    const styles = layers.map(({ kind, label, style }) => [kind, Boolean(label), style]);
    const key = JSON.stringify([axes, styles, look.dark, look.scale]);
    if (key === this.key) return this.refill(this.figure);
    const figure = new Figure(axes, layers);
    this.refill(figure);
    this.isMounting = true;
    try {
      await figure.mount(this.host);
    } finally {
      this.isMounting = false;
    }
    this.figure?.remove();
    Object.assign(this, { figure, key });
    this.draw();
  }

  refill(figure) {
    const { model, root, zoom, ranges } = this;
    const count = (pixels, each) => Math.min(Math.round(pixels / (each * look.scale)), 8) || 1;
    figure.rename(model.layers);
    figure.fill(this.data);
    figure.setRange("x", ranges[0], Boolean(zoom), Math.max(2, count(root.clientWidth, 110)));
    figure.setRange("y", ranges[1], Boolean(zoom), Math.max(2, count(root.clientHeight, 60)));
    if (model.limits[2]) figure.setColours(model.limits[2]);
    root.classList.toggle("zoomed", Boolean(zoom));
    root.classList.toggle("of-image", Boolean(model.limits[2]));
    this.reset.hidden = !zoom;
    this.point(null);
    clearTimeout(this.describing);
    const describe = () => (this.area.ariaLabel = summaryOf(model, this.data));
    this.describing = setTimeout(describe, QUIET);
  }

  /** Where an event lies in the frame, from 0 to 1 rightwards and upwards. */
  sharesOf({ clientX, clientY }) {
    const { left, bottom, width, height } = this.figure.view.frame.bbox;
    const corner = this.area.getBoundingClientRect();
    return [(clientX - corner.left - left) / width, (bottom - clientY + corner.top) / height];
  }

  point(event) {
    const shares = event && this.figure && !this.isMounting ? this.sharesOf(event) : [NaN];
    const found = shares.every((share) => share >= 0 && share <= 1) && this.read(shares);
    this.ring.hidden = !found;
    setText(this.tip, found ? found.lines.join("\n") : "");
    if (!found) return null;
    const [x, y] = found.pixels;
    this.ring.style.translate = `${x}px ${y}px`;
    const { offsetWidth: width, offsetHeight: height } = this.tip;
    const left = Math.max(Math.min(x - width / 2, this.area.clientWidth - width), 0);
    this.tip.style.translate = `${left}px ${y > height + 12 ? y - height - 12 : y + 12}px`;
    return found.point[0];
  }

  /** Tells the server the x of the value under the pointer, if it has asked to know. */
  reportPointer(x, click = false) {
    if (!this.model.reports_pointer) return;
    clearTimeout(this.resting);
    const send = () => this.model.send_msg({ x: (this.reported = x), click });
    if (click && x !== null) send();
    else if (!click && x !== (this.reported ?? null)) this.resting = setTimeout(send, RESTING);
  }

  read(shares) {
    const { model, ranges } = this;
    const axes = [model.axes.x, model.axes.y];
    const { left, bottom, width, height } = this.figure.view.frame.bbox;
    const toScreen = (point) => {
      const [x, y] = point.map((value, n) => shareOf(axes[n], ranges[n], value));
      return [left + x * width, bottom - y * height, x >= 0 && x <= 1 && y >= 0 && y <= 1];
    };
    const at = shares.map((share, n) => atShare(axes[n], ranges[n], share));
    const found = readingAt(model, this.data, at, toScreen);
    return found && { ...found, pixels: toScreen(found.point) };
  }

  /** Shows the part of each axis between two shares of its present range, within the whole plot. */
  zoomTo(parts) {
    const { axes, limits } = this.model;
    if (!axes.zooms || !this.figure) return;
    let isWhole = true;
    const ranges = [axes.x, axes.y].map((axis, n) => {
      const ofWhole = (share) => shareOf(axis, limits[n], atShare(axis, this.ranges[n], share));
      const [from, to] = parts[n].map(ofWhole);
      const length = Math.min(Math.max(to - from, DEEPEST), 1);
      const start = Math.min(Math.max(from, 0), 1 - length);
      isWhole &&= length > 0.999;
      return [start, start + length].map((share) => atShare(axis, limits[n], share));
    });
    this.setZoom(isWhole ? null : ranges);
  }

  /** Enlarges by `factor` about `centre`, and then moves the picture by `shift`. */
  scale(factor, centre = [0.5, 0.5], shift = [0, 0]) {
    const ends = (middle, n) => [0, 1].map((end) => middle + (end - middle - shift[n]) / factor);
    this.zoomTo(centre.map(ends));
  }

  setZoom(zoom) {
    if (!zoom && !this.zoom) return;
    this.zoom = zoom;
    this.draw();
    clearTimeout(this.reporting);
    this.reporting = setTimeout(() => this.report(), QUIET);
  }

  report() {
    if (!this.reporting) return;
    clearTimeout(this.reporting);
    this.reporting = null;
    this.model.zoom = this.zoom &&= this.zoom.map(roundedEnds);
    this.model.send_msg({ ends: this.zoom?.flat().join(":").replaceAll("+", "") ?? "" });
  }

  /** A mouse draws a box, unless Shift is held. A finger moves a zoomed plot. */
  dragged({ start, event, dx, dy }) {
    if (!this.figure || !this.model.axes.zooms) return;
    if (event.pointerType === "touch" || start.shiftKey) return this.pinched({ event, dx, dy });
    const corner = this.area.getBoundingClientRect();
    this.box.hidden = false;
    Object.assign(this.box.style, {
      left: `${Math.min(start.clientX, event.clientX) - corner.left}px`,
      top: `${Math.min(start.clientY, event.clientY) - corner.top}px`,
      width: `${Math.abs(event.clientX - start.clientX)}px`,
      height: `${Math.abs(event.clientY - start.clientY)}px`,
    });
  }

  pinched({ event, factor = 1, dx = 0, dy = 0 }) {
    if (!this.figure) return;
    const { width, height } = this.figure.view.frame.bbox;
    this.scale(factor, this.sharesOf(event), [dx / width, -dy / height]);
  }

  released({ start, event }) {
    const isBox = Math.min(this.box.offsetWidth, this.box.offsetHeight) >= LEAST_BOX;
    this.box.hidden = true;
    if (!isBox || event.type !== "pointerup") return;
    const [first, second] = [start, event].map((each) => this.sharesOf(each));
    const inside = (share) => Math.min(Math.max(share, 0), 1);
    const parts = [0, 1].map((n) => [first[n], second[n]].map(inside).sort((a, b) => a - b));
    if (parts.every(([from, to]) => from < to)) this.zoomTo(parts);
  }

  addGestures() {
    const { area } = this;
    trackPointers(area, {
      hovered: (event) => {
        const x = this.point(event);
        if (event?.pointerType !== "touch") this.reportPointer(x);
      },
      clicked: (event) => this.reportPointer(this.point(event), true),
      dragged: (move) => this.dragged(move),
      pinched: (move) => this.pinched(move),
      released: (move) => this.released(move),
    });
    area.addEventListener("dblclick", () => this.setZoom(null));
    const onWheel = (event) => {
      if (!event.ctrlKey || !this.model.axes.zooms) return; // The plain wheel scrolls the page.
      event.preventDefault();
      this.pinched({ event, factor: Math.exp(-0.004 * event.deltaY) });
    };
    area.addEventListener("wheel", onWheel, { passive: false });
    area.addEventListener("keydown", (event) => {
      const { key } = event;
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (key in ARROWS && this.zoom) {
        const shift = ARROWS[key].map((step) => -step / 10);
        this.scale(1, undefined, shift);
      } else if (ARROWS[key]?.[0] && this.model.reports_pointer) {
        this.model.send_msg({ step: ARROWS[key][0] });
      } else if ("+=-".includes(key)) this.scale(key === "-" ? 1 / 1.5 : 1.5);
      else if (key === "0") this.setZoom(null);
      else return;
      event.preventDefault();
    });
    document.addEventListener("spherelab-hold", () => this.report());
  }
}
