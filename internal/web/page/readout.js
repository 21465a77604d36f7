import { format, fractionOf, roundValueAt } from "./numbers.js";

/** @import { Frame, Probe, Ruler, Series } from "./types.js" */
/** @typedef {{x: number, y: number}} Point in a picture's coordinates */

/** How near the pointer a point must lie to be read out, in a picture's units. */
const reach = 7;
const mostRows = 14;

/**
 * @param {Ruler} ruler
 * @param {number | null | undefined} value
 * @returns {number} its coordinate; NaN for no value
 */
export function positionOf(ruler, value) {
  return ruler.from + fractionOf(ruler, value ?? NaN) * (ruler.to - ruler.from);
}

/**
 * @param {Ruler} ruler
 * @param {number} position
 * @returns {number} the value there, to the digits that a pixel tells
 */
export function valueUnder(ruler, position) {
  return roundValueAt(ruler, (position - ruler.from) / (ruler.to - ruler.from));
}

/**
 * @param {Ruler} ruler
 * @param {number | null | undefined} value
 */
function written(ruler, value) {
  if (value === null || value === undefined) return "–";
  if (ruler.dates) return new Date(Math.round(value) * 86_400_000).toISOString().slice(0, 10);
  const zoomedDigits = 4 + Math.ceil(Math.log10(Math.abs(value / ((ruler.max ?? 0) - (ruler.min ?? 0)))));
  return format(value, Math.min(Math.max(zoomedDigits || 0, 6), 15));
}

/**
 * @param {number} count
 * @param {(index: number) => number} distanceOf
 */
function nearest(count, distanceOf) {
  let best = { index: -1, distance: Infinity };
  for (let index = 0; index < count; index++) {
    const distance = distanceOf(index);
    if (distance < best.distance) best = { index, distance };
  }
  return best;
}

/**
 * @param {Ruler} ruler
 * @param {(number | null)[]} values
 * @param {number} position
 */
function nearestAlong(ruler, values, position) {
  return nearest(values.length, (index) => Math.abs(positionOf(ruler, values[index]) - position));
}

/** @typedef {{x?: number | null, y?: number | null, rows: string[][]}} Reading */

/**
 * The point of a path or a marker that the pointer is on.
 * @param {Frame} frame
 * @param {Series[]} all
 * @param {Point} at
 * @returns {Reading | undefined}
 */
function readPoint(frame, all, at) {
  const hits = all.map(({ x, y = [] }) =>
    nearest(x.length, (i) => Math.hypot(positionOf(frame.x, x[i]) - at.x, positionOf(frame.y, y[i]) - at.y)),
  );
  // Later layers lie on top, and a lone marker wins over the curve it sits on.
  const best = nearest(hits.length, (i) => (hits[i].distance > reach ? NaN : hits[i].distance - (all[i].x.length === 1 ? reach : 0)));
  if (best.index < 0) return undefined;
  const { label, x, y = [] } = all[best.index];
  const { index } = hits[best.index];
  return { x: x[index], y: y[index], rows: label ? [[label, ""]] : [] };
}

/**
 * @param {Frame} frame
 * @param {Series} grid
 * @param {Point} at
 * @returns {Reading}
 */
function readCell(frame, { label, x, y = [], z = [], classes }, at) {
  const column = nearestAlong(frame.x, x, at.x).index;
  const row = nearestAlong(frame.y, y, at.y).index;
  const value = z[row * x.length + column] ?? null;
  const text = value === null ? "–" : (classes?.[value] ?? format(value));
  return { x: x[column], y: y[row], rows: [classes ? [text, ""] : [label || "value", text]] };
}

/**
 * Each curve's value at the pointer's x.
 * @param {Frame} frame
 * @param {Probe} probe
 * @param {Point} at
 * @returns {Reading}
 */
function readCurves(frame, probe, at) {
  const curves = probe.series.filter((series) => series.kind === "curve");
  const hits = curves.map((curve) => nearestAlong(frame.x, curve.x, at.x));
  const best = nearest(hits.length, (i) => hits[i].distance);
  if (best.distance > 3 * reach) return { x: valueUnder(frame.x, at.x), y: valueUnder(frame.y, at.y), rows: [] };
  const x = curves[best.index].x[hits[best.index].index];
  // Only values computed at this very x are listed under it.
  const rows = curves.flatMap((curve, i) =>
    curve.x[hits[i].index] === x ? [[curve.label || probe.y, written(frame.y, curve.y?.[hits[i].index])]] : [],
  );
  return { x, rows };
}

/**
 * Reads out what lies under the pointer.
 * @param {Frame} frame
 * @param {Probe} probe
 * @param {Point} at
 * @returns {string[][]} rows of a label and a value
 */
export function readOut(frame, probe, at) {
  const ofKind = (/** @type {Series["kind"]} */ kind) => probe.series.filter((series) => series.kind === kind);
  if (probe.categories) {
    const index = Math.min(Math.max(Math.round(valueUnder(frame.y, at.y)), 0), probe.categories.length - 1);
    return [[probe.categories[index], ""], ...ofKind("bars").map((bars) => [bars.label || probe.x, written(frame.x, bars.x[index])])];
  }
  const [grid] = ofKind("grid");
  const { x, y, rows } = readPoint(frame, ofKind("points"), at) ?? (grid ? readCell(frame, grid, at) : readCurves(frame, probe, at));
  const coordinates = [[probe.x || "x", written(frame.x, x)]];
  if (y !== undefined) coordinates.push([probe.y || "y", written(frame.y, y)]);
  return [...coordinates, ...rows].slice(0, mostRows);
}
