/**
 * @param {number} value
 * @param {number} digits
 * @returns {number}
 */
export function round(value, digits) {
  return Number(value.toPrecision(digits));
}

/**
 * Writes a number as the model language reads it.
 * @param {number} value
 * @param {number} [digits]
 * @returns {string}
 */
export function format(value, digits = 6) {
  const size = Math.abs(value);
  const rounded = round(value, digits);
  const scientific = size !== 0 && (size < 1e-4 || size >= 1e7);
  return scientific ? rounded.toExponential().replace("+", "") : String(rounded);
}

/**
 * Reads a number, with a decimal comma or as a quotient such as 1/14.
 * @param {string} text
 * @returns {number} NaN if it is none
 */
export function parse(text) {
  const parts = text.replaceAll("−", "-").split("/");
  if (parts.length > 2 || parts.some((part) => part.trim() === "")) return NaN;
  // 1,000 could be one or a thousand, so it is refused.
  const [above, below = 1] = parts.map((part) => (/^\s*-?[1-9]\d{0,2},\d{3}\s*$/.test(part) ? NaN : Number(part.replace(",", "."))));
  return Number.isFinite(above / below) ? above / below : NaN;
}

/** @typedef {{min?: number, max?: number, log?: boolean}} Interval */

/**
 * @param {Interval} interval
 * @param {number} fraction
 * @returns {number} the value that fraction of the way along
 */
export function valueAt({ min = 0, max = 0, log }, fraction) {
  return log ? Math.exp(Math.log(min) + fraction * (Math.log(max) - Math.log(min))) : min + fraction * (max - min);
}

/**
 * @param {Interval} interval
 * @param {number} value
 * @returns {number} the inverse of valueAt
 */
export function fractionOf({ min = 0, max = 0, log }, value) {
  return log ? (Math.log(value) - Math.log(min)) / (Math.log(max) - Math.log(min)) : (value - min) / (max - min);
}

/**
 * The value at a fraction of an interval, with no more digits than a thousandth of it can tell.
 * @param {Interval} interval
 * @param {number} fraction
 * @returns {number}
 */
export function roundValueAt(interval, fraction) {
  const value = valueAt(interval, fraction);
  const grain = Math.abs(valueAt(interval, fraction + 0.001) - value);
  if (Math.abs(value) < grain / 2 || !(grain > 0)) return grain > 0 ? 0 : value;
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(grain * 1.01)) + 1;
  return round(value, Math.min(Math.max(digits, 1), 15));
}
