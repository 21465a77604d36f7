import { element, place } from "./dom.js";
import { positionOf, readOut, valueUnder } from "./readout.js";

/** @import { Frame, Picture, Ruler, Zoom } from "./types.js" */
/** @import { Point } from "./readout.js" */

/**
 * @typedef {object} Gestures
 * @property {(frame: Frame, x: number, y: number) => void} [pick]
 * @property {(zoom: Zoom | null) => void} [zoom]
 */

/** CSS pixels to a picture's unit, the point. */
export const magnification = 1.4;

/** A drag shorter than this, in a picture's units, is a click. */
const leastDrag = 5;

/**
 * @param {Ruler} ruler
 * @param {number} position
 */
function clamp({ from, to }, position) {
  return Math.min(Math.max(position, Math.min(from, to)), Math.max(from, to));
}

/**
 * @param {Ruler} ruler
 * @param {number} a
 * @param {number} b
 * @returns {[number, number] | undefined} the values between two positions, unless too close to zoom into
 */
function between(ruler, a, b) {
  const [lo, hi] = [valueUnder(ruler, a), valueUnder(ruler, b)].sort((p, q) => p - q);
  return Math.abs(a - b) >= leastDrag && hi - lo > 1e-10 * Math.abs(hi) ? [lo, hi] : undefined;
}

/** A picture that the server drew, with a read-out, clicks and zooming, by pointer or by keys. */
export class Plot {
  #drawing = element("div", { className: "drawing" });
  #markers = element("div", { className: "markers" });
  #hairs = [0, 1].map(() => element("div", { className: "hair", hidden: true }));
  #selection = element("div", { className: "selection", hidden: true });
  #readout = element("div", { className: "readout", role: "status", hidden: true });
  element = element("div", { className: "plot" }, this.#drawing, this.#markers, ...this.#hairs, this.#selection, this.#readout);

  /** @type {Gestures} */
  gestures = {};
  /** @type {Picture} */
  #picture = { name: "", svg: "", width: 1, height: 1, frames: [], probes: [] };
  /** @type {Point | null} */
  #cursor = null;
  /** @type {Point | null} where a drag began */
  #anchor = null;

  constructor() {
    const on = this.element.addEventListener.bind(this.element);
    on("pointermove", (event) => this.#moveTo(this.#pointOf(event)));
    on("pointerleave", () => this.#moveTo(null));
    on("pointerdown", (event) => this.#press(event));
    on("pointerup", (event) => this.#release(this.#pointOf(event)));
    on("pointercancel", () => this.#release(null));
    on("keydown", (event) => this.#key(event));
    on("blur", () => this.#moveTo(null));
  }

  /** @param {Picture} picture */
  show(picture) {
    this.#picture = picture;
    this.#drawing.innerHTML = picture.svg;
    this.element.style.width = `${picture.width * magnification}px`;
    this.element.tabIndex = picture.frames.length > 0 ? 0 : -1;
    this.element.ariaLabel = "Plot. Arrow keys move the read-out, Enter clicks, plus and minus zoom, Escape resets.";
    this.element.role = "application";
    this.element.dataset.frames = JSON.stringify(picture.frames);
    this.#moveTo(this.#cursor);
  }

  /**
   * Marks the present values of the parameters along the axes.
   * @param {(name: string) => number | undefined} valueOf
   */
  mark(valueOf) {
    const percent = (/** @type {number} */ part, /** @type {number} */ whole) => `${(100 * part) / whole}%`;
    const { width, height, frames } = this.#picture;
    const markers = frames.flatMap((frame) => {
      const x = positionOf(frame.x, valueOf(frame.x.name ?? ""));
      const y = positionOf(frame.y, valueOf(frame.y.name ?? ""));
      const isDot = !Number.isNaN(y);
      if (clamp(frame.x, x) !== x || (isDot && clamp(frame.y, y) !== y)) return [];
      const marker = element("div", { className: isDot ? "marker dot" : "marker" });
      marker.style.left = percent(x, width);
      marker.style.top = percent(isDot ? y : frame.y.to, height);
      if (!isDot) marker.style.height = percent(frame.y.from - frame.y.to, height);
      return [marker];
    });
    this.#markers.replaceChildren(...markers);
  }

  get #scale() {
    return this.element.clientWidth / this.#picture.width;
  }

  /**
   * @param {PointerEvent} event
   * @returns {Point}
   */
  #pointOf(event) {
    const { left, top } = this.element.getBoundingClientRect();
    return { x: (event.clientX - left) / this.#scale, y: (event.clientY - top) / this.#scale };
  }

  /** @param {Point | null} at */
  #panelAt(at) {
    return this.#picture.frames.findIndex(({ x, y }) => at && clamp(x, at.x) === at.x && clamp(y, at.y) === at.y);
  }

  /** @param {Point | null} at */
  #moveTo(at) {
    this.#cursor = at;
    const panel = this.#panelAt(this.#anchor ?? at);
    for (const overlay of [...this.#hairs, this.#selection, this.#readout]) overlay.hidden = true;
    this.element.classList.toggle("inside", panel >= 0);
    if (!at || panel < 0) return;
    if (this.#anchor && this.gestures.zoom) this.#showSelection(this.#picture.frames[panel], this.#anchor, at);
    else this.#showReadout(panel, at);
  }

  /**
   * @param {number} panel
   * @param {Point} at
   */
  #showReadout(panel, at) {
    const frame = this.#picture.frames[panel];
    const scale = this.#scale;
    const [x, y] = [at.x * scale, at.y * scale];
    place(this.#hairs[0], { left: x, top: Math.min(frame.y.from, frame.y.to) * scale, width: 1, height: Math.abs(frame.y.to - frame.y.from) * scale });
    place(this.#hairs[1], { left: frame.x.from * scale, top: y, width: (frame.x.to - frame.x.from) * scale, height: 1 });
    const cells = readOut(frame, this.#picture.probes[panel], at).flat();
    this.#readout.replaceChildren(...cells.map((text) => element("span", {}, text)));
    this.#readout.hidden = false;
    const { offsetWidth, offsetHeight } = this.#readout;
    const gap = 14;
    place(this.#readout, {
      left: x + gap + offsetWidth < this.element.clientWidth ? x + gap : x - gap - offsetWidth,
      top: Math.max(Math.min(y + gap, this.element.clientHeight - offsetHeight), 0),
    });
  }

  /**
   * A drag that is nearly level or upright zooms one axis alone.
   * @param {Frame} frame
   * @param {Point} from
   * @param {Point} to
   */
  #showSelection(frame, from, to) {
    const span = (/** @type {Ruler} */ ruler, /** @type {number} */ a, /** @type {number} */ b) =>
      (Math.abs(a - b) < leastDrag ? [ruler.from, ruler.to] : [a, clamp(ruler, b)]).map((p) => p * this.#scale).sort((p, q) => p - q);
    if (Math.max(Math.abs(to.x - from.x), Math.abs(to.y - from.y)) < leastDrag) return;
    const [left, right] = span(frame.x, from.x, to.x);
    const [top, bottom] = span(frame.y, from.y, to.y);
    place(this.#selection, { left, top, width: right - left, height: bottom - top });
  }

  /** @param {PointerEvent} event */
  #press(event) {
    const at = this.#pointOf(event);
    if (event.button !== 0 || this.#panelAt(at) < 0) return;
    this.#anchor = at;
    this.element.setPointerCapture(event.pointerId);
  }

  /** @param {Point | null} to */
  #release(to) {
    const from = this.#anchor;
    const panel = this.#panelAt(from);
    this.#anchor = null;
    this.#moveTo(to);
    if (!from || !to || panel < 0) return;
    const frame = this.#picture.frames[panel];
    const x = between(frame.x, from.x, clamp(frame.x, to.x));
    const y = between(frame.y, from.y, clamp(frame.y, to.y));
    if (x || y) this.#zoomTo(panel, x, y);
    else this.#pick(from);
  }

  /**
   * @param {number} panel
   * @param {[number, number]} [x]
   * @param {[number, number]} [y]
   */
  #zoomTo(panel, x, y) {
    this.gestures.zoom?.({ panel, x, y: this.#picture.frames[panel].y.categories ? undefined : y });
  }

  /** @param {Point} at */
  #pick(at) {
    const frame = this.#picture.frames[this.#panelAt(at)];
    if (frame) this.gestures.pick?.(frame, valueUnder(frame.x, at.x), valueUnder(frame.y, at.y));
  }

  /**
   * @param {Point} at
   * @param {number} factor by which the window grows
   */
  #zoomAbout(at, factor) {
    const panel = this.#panelAt(at);
    if (panel < 0) return;
    const { x, y } = this.#picture.frames[panel];
    const scaled = (/** @type {Ruler} */ ruler, /** @type {number} */ centre) =>
      between(ruler, centre + factor * (ruler.from - centre), centre + factor * (ruler.to - centre));
    this.#zoomTo(panel, scaled(x, at.x), scaled(y, at.y));
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const [first] = this.#picture.frames;
    if (!first || event.ctrlKey || event.metaKey || event.altKey) return;
    const at = this.#cursor ?? { x: (first.x.from + first.x.to) / 2, y: (first.y.from + first.y.to) / 2 };
    const step = event.shiftKey ? 1 : 8;
    const move = (/** @type {number} */ dx, /** @type {number} */ dy) =>
      this.#moveTo({ x: clamp({ from: 0, to: this.#picture.width }, at.x + dx), y: clamp({ from: 0, to: this.#picture.height }, at.y + dy) });
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      ArrowLeft: () => move(-step, 0),
      ArrowRight: () => move(step, 0),
      ArrowUp: () => move(0, -step),
      ArrowDown: () => move(0, step),
      Enter: () => this.#pick(at),
      "+": () => this.#zoomAbout(at, 0.5),
      "=": () => this.#zoomAbout(at, 0.5),
      "-": () => this.#zoomAbout(at, 2),
      Escape: () => this.gestures.zoom?.(null),
    };
    if (!actions[event.key]) return;
    event.preventDefault();
    actions[event.key]?.();
  }
}
