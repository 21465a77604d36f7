import { byId, element } from "./dom.js";

/** @import { Summary } from "./types.js" */

/**
 * @param {string} text
 * @param {boolean} good
 */
function badge(text, good) {
  return element("span", { className: good ? "badge good" : "badge bad" }, text);
}

/** @param {Summary["equilibria"][number]} equilibrium */
function card({ kind, stability, coordinates }) {
  return element(
    "div",
    { className: "equilibrium" },
    element("header", {}, kind, badge(stability, stability === "sink")),
    element("div", { className: "coordinates" }, ...coordinates.map((innerHTML) => element("span", { innerHTML }))),
  );
}

/**
 * Shows R0 and the equilibria.
 * @param {Summary} summary
 */
export function showSummary(summary) {
  const threshold = element("div", { className: "threshold", innerHTML: "<math><msub><mi>R</mi><mn>0</mn></msub></math>" });
  threshold.append(summary.r0 ? "=" : "", element("span", { id: "r0", innerHTML: summary.r0 || "–" }));
  if (summary.side) threshold.append(badge(summary.side, summary.side === "below 1"));
  byId("summary").replaceChildren(
    threshold,
    ...summary.remarks.map((innerHTML) => element("p", { innerHTML })),
    element("h2", { className: "label" }, "Equilibria"),
    ...summary.equilibria.map(card),
    ...summary.caveats.map((innerHTML) => element("p", { innerHTML })),
  );
}

/** @param {string} message */
export function showSummaryFailure(message) {
  byId("summary").replaceChildren(element("p", {}, message));
}
