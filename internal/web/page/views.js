/** @import { Field } from "./controls.js" */
/** @import { Data, Frame, Options, Outline } from "./types.js" */

/**
 * What a view may read and do.
 * @typedef {object} Context
 * @property {string} text
 * @property {Outline} outline
 * @property {Options} chosen the user's choices in this view
 * @property {string} claims those that come with the model
 * @property {Data | null} data
 * @property {(options: Options) => void} choose
 * @property {(values: Record<string, number>) => void} set moves sliders
 * @property {() => void} pickData
 * @property {() => void} adopt moves the sliders to the values that the view found
 */

/**
 * @typedef {object} View
 * @property {string} id
 * @property {string} title
 * @property {string} hint
 * @property {number} share of the stage's height that its first figure takes; 0 puts the text first
 * @property {(context: Context) => Field[]} fields
 * @property {(context: Context, frame: Frame, x: number, y: number) => void} [pick] answers a click
 * @property {(options: Options) => string[]} [varies] the parameters along its axes
 * @property {(context: Context, options: Options) => string} [lacks] what the user has yet to supply, if anything
 * @property {boolean} [needsData]
 */

/** A phase portrait keeps this many of the orbits started by clicks. */
const mostOrbits = 12;

/** @param {Outline} outline */
const stateNames = (outline) => outline.states.map((state) => state.name);

/** @param {Outline} outline */
const paramNames = (outline) => outline.params.map((param) => param.name);

/** @param {Outline} outline */
const watched = (outline) => outline.infected.findLast((name) => name.startsWith("I")) ?? outline.infected.at(-1) ?? stateNames(outline).at(-1);

/** @param {Outline} outline */
function usualQuantity(outline) {
  if (outline.infected.length > 0 && outline.autonomous) return "R0";
  return outline.states.length > 0 ? `peak(${watched(outline)})` : undefined;
}

/**
 * @param {Outline} outline
 * @returns {Field}
 */
const until = (outline) => ({ kind: "number", key: "to", label: outline.discrete ? "steps" : "until" });

/**
 * A parameter along an axis, and its range.
 * @param {"x" | "y"} axis
 * @param {string} label
 * @param {string[]} among
 * @param {string | undefined} initial
 * @returns {Field[]}
 */
const varied = (axis, label, among, initial) => [
  { kind: "choice", key: axis, label, among, initial, resets: [`${axis}From`, `${axis}To`] },
  { kind: "number", key: `${axis}From`, label: "from" },
  { kind: "number", key: `${axis}To`, label: "to" },
];

/**
 * The rarer options of a fit, each labelled as its flag is, since errors name the flags.
 * @param {string[]} columns
 * @returns {Field[]}
 */
const readingFields = (columns) => [
  { kind: "choice", key: "time", label: "time", among: ["", ...columns] },
  { kind: "text", key: "first", label: "from", placeholder: "time or date" },
  { kind: "text", key: "last", label: "to", placeholder: "time or date" },
  { kind: "text", key: "start", label: "start", placeholder: "the first row" },
  { kind: "number", key: "forecast", label: "forecast" },
  { kind: "choice", key: "counts", label: "running totals", among: ["", "difference", "cumulative"] },
  { kind: "choice", key: "repeats", label: "repeats", among: ["", "sum", "mean", "first", "last", "keep"] },
  { kind: "choice", key: "unit", label: "unit", among: ["", "hour", "day", "week", "month", "year"] },
  { kind: "choice", key: "dates", label: "dates", among: ["", "dmy", "mdy", "ymd"] },
  { kind: "choice", key: "decimal", label: "decimal", among: ["", "point", "comma"] },
];

/** @type {View[]} */
export const views = [
  {
    id: "series",
    title: "Time series",
    hint: "Drag zooms.",
    share: 1,
    fields: ({ outline }) => [
      until(outline),
      { kind: "text", key: "of", label: "show", placeholder: "every state" },
      { kind: "switch", key: "log", label: "log scale" },
    ],
  },
  {
    id: "phase",
    title: "Phase portrait",
    hint: "Click starts an orbit. Drag zooms.",
    share: 1,
    lacks: ({ outline }) => (outline.states.length < 2 ? "A phase portrait needs two states." : ""),
    fields: ({ outline, choose }) => {
      const among = stateNames(outline);
      const y = watched(outline);
      return [
        { kind: "choice", key: "x", label: "across", among, initial: among.find((name) => name !== y), resets: ["starts"] },
        { kind: "choice", key: "y", label: "up", among, initial: y, resets: ["starts"] },
        until(outline),
        { kind: "action", key: "starts", label: "Clear orbits", act: () => choose({ starts: undefined }) },
      ];
    },
    pick: ({ chosen, choose }, _frame, x, y) => choose({ starts: [...(chosen.starts ?? []), [x, y]].slice(-mostOrbits) }),
  },
  {
    id: "diagram",
    title: "Bifurcations",
    hint: "Click sets the parameter. Drag zooms.",
    share: 1,
    fields: ({ outline }) => [
      ...varied("x", "vary", paramNames(outline), outline.leading[0]),
      { kind: "choice", key: "y", label: "show", among: stateNames(outline), initial: watched(outline) },
      { kind: "switch", key: "curves", label: "branches", initial: true },
    ],
    lacks: ({ outline }) => (outline.params.length === 0 || outline.states.length === 0 ? "A bifurcation diagram needs a parameter and a state." : ""),
    varies: ({ x }) => [x],
    pick: ({ set }, frame, x) => set({ [frame.x.name ?? ""]: x }),
  },
  {
    id: "map",
    title: "Parameter map",
    hint: "Click sets both parameters. Drag zooms.",
    share: 1,
    fields: ({ outline, chosen }) => {
      const x = paramNames(outline).includes(chosen.x) ? chosen.x : outline.leading[0];
      const other = (/** @type {string} */ name) => name !== x;
      return [
        ...varied("x", "across", paramNames(outline), x),
        ...varied("y", "up", paramNames(outline).filter(other), outline.leading.find(other)),
        { kind: "text", key: "of", label: "colour by", placeholder: "period, R0, …" },
        { kind: "switch", key: "curves", label: "curves", initial: true },
      ];
    },
    lacks: ({ outline }) => (outline.params.length < 2 ? "A parameter map needs two parameters." : ""),
    varies: ({ x, y }) => [x, y],
    pick: ({ set }, frame, x, y) => set({ [frame.x.name ?? ""]: x, [frame.y.name ?? ""]: y }),
  },
  { id: "formulas", title: "Formulas", hint: "", share: 0, fields: () => [] },
  {
    id: "sensitivity",
    title: "Sensitivity",
    hint: "",
    share: 0.62,
    fields: ({ outline }) => [
      { kind: "text", key: "of", label: "of", initial: usualQuantity(outline), placeholder: "R0, peak(I), …" },
      { kind: "choice", key: "method", label: "method", among: ["local", "prcc", "sobol"] },
    ],
  },
  {
    id: "fit",
    title: "Fit",
    hint: "Drop a CSV or Excel file on the page.",
    share: 0.62,
    needsData: true,
    lacks: ({ data }) => (data ? "" : "Drop a CSV or Excel file of observations here, with one row for each time."),
    fields: ({ outline, chosen, data, pickData, adopt }) => {
      /** @type {Field} */
      const file = { kind: "action", key: "file", label: data?.name ?? "Choose a file…", act: pickData };
      if (!data) return [file];
      const among = [...paramNames(outline), ...stateNames(outline)];
      const columns = data.columns.map((column) => column.name);
      const observed = data.wide ? ["value"] : data.columns.filter(({ name, kind }) => kind !== "date" && name !== data.time).map(({ name }) => name);
      const numeric = data.columns.find(({ name, kind }) => kind === "number" && observed.includes(name))?.name;
      const matching = observed.find((column) => stateNames(outline).includes(column));
      return [
        file,
        { kind: "choice", key: "column", label: "column", among: observed, initial: matching ?? numeric },
        { kind: "text", key: "of", label: "observes", initial: matching ?? watched(outline), placeholder: "I, incidence, …" },
        { kind: "choice", key: "noise", label: "noise", among: ["normal", "lognormal", "poisson", "negbin"] },
        { kind: "text", key: "where", label: "rows", placeholder: "column=value; …" },
        { kind: "switch", key: "more", label: "more options", resets: [] },
        ...readingFields(columns).map((field) => ({ ...field, hidden: !chosen.more })),
        { kind: "choices", key: "free", label: "estimate", among, initial: outline.moving.slice(0, 1) },
        { kind: "action", key: "adopt", label: "Use the estimates", act: adopt },
      ];
    },
  },
  {
    id: "claims",
    title: "Claims",
    hint: "Type claims here or in the model, or drop a .claims file.",
    share: 0,
    lacks: ({ text }, { claims }) => (/^\s*claim\b/m.test(`${text}\n${claims}`) ? "" : "Type a claim above, and it will be proved, refuted or tested."),
    fields: ({ claims }) => [
      { kind: "lines", key: "claims", label: "Claims", initial: claims, placeholder: 'claim "Theorem 1": if R0 < 1 then stable(dfe)' },
    ],
  },
];
