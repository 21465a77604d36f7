import { element } from "./dom.js";
import { parse } from "./numbers.js";

/** @import { Options } from "./types.js" */

/**
 * One option of a view. Where the user has made no choice that still holds, it takes its initial value.
 * @typedef {object} Field
 * @property {"choice" | "choices" | "number" | "text" | "lines" | "switch" | "action"} kind
 * @property {string} key
 * @property {string} label
 * @property {any} [initial]
 * @property {string[]} [among]
 * @property {string} [placeholder]
 * @property {string[]} [resets] the options that lose their meaning when this one changes
 * @property {boolean} [hidden]
 * @property {() => void} [act]
 */

/** Typed lines are sent once the typing has paused this long, in milliseconds. */
const typingPause = 500;

/**
 * @param {Field[]} fields
 * @param {Options} chosen
 * @returns {Options} a value for each field
 */
export function settle(fields, chosen) {
  /** @type {Options} */
  const options = {};
  for (const { kind, key, among = [], initial } of fields) {
    let value = chosen[key];
    if (kind === "choice" && !among.includes(value)) value = initial ?? among[0];
    if (kind === "choices") value = value?.filter((/** @type {string} */ name) => among.includes(name));
    options[key] = value ?? initial;
  }
  return options;
}

/** @typedef {(field: Field, value: any, change: (value: any) => void) => HTMLElement} Maker */

/** @type {Record<Field["kind"], Maker>} */
const makers = {
  choice(field, value, change) {
    const select = element("select", { name: field.key }, ...(field.among ?? []).map((name) => element("option", { value: name }, name || "auto")));
    select.value = value;
    select.onchange = () => change(select.value);
    return labelled(field, select);
  },
  choices(field, value, change) {
    const boxes = (field.among ?? []).map((name) => element("input", { type: "checkbox", name: field.key, value: name, checked: value.includes(name) }));
    const group = element("fieldset", { ariaLabel: field.label }, nameOf(field), ...boxes.map((box) => element("label", {}, box, box.value)));
    group.onchange = () => change(boxes.filter((box) => box.checked).map((box) => box.value));
    return group;
  },
  number(field, value, change) {
    const input = element("input", { type: "text", className: "short", name: field.key, value: String(value ?? ""), placeholder: "auto" });
    input.onchange = () => {
      const typed = input.value.trim() === "" ? undefined : parse(input.value);
      input.ariaInvalid = String(Number.isNaN(typed));
      if (!Number.isNaN(typed)) change(typed);
    };
    return labelled(field, input);
  },
  text(field, value, change) {
    const input = element("input", { type: "text", name: field.key, value: value ?? "", placeholder: field.placeholder ?? "", spellcheck: false });
    input.onchange = () => change(input.value.trim() || undefined);
    return labelled(field, input);
  },
  lines(field, value, change) {
    const area = element("textarea", { name: field.key, value: value ?? "", placeholder: field.placeholder ?? "", spellcheck: false, ariaLabel: field.label });
    let timer = 0;
    area.oninput = () => {
      clearTimeout(timer);
      timer = setTimeout(() => change(area.value), typingPause);
    };
    area.onchange = () => {
      clearTimeout(timer);
      change(area.value);
    };
    return element("label", { className: "wide" }, area);
  },
  switch(field, value, change) {
    const box = element("input", { type: "checkbox", name: field.key, checked: Boolean(value) });
    box.onchange = () => change(box.checked);
    return element("label", {}, box, field.label);
  },
  action(field) {
    return element("button", { type: "button", name: field.key, onclick: field.act }, field.label);
  },
};

/** @param {Field} field */
function nameOf(field) {
  return element("span", { className: "name" }, field.label);
}

/**
 * @param {Field} field
 * @param {HTMLElement} input
 */
function labelled(field, input) {
  return element("label", {}, nameOf(field), input);
}

/**
 * Fills a form with a view's controls. The focus stays on the control that had it.
 * @param {HTMLElement} form
 * @param {Field[]} fields
 * @param {Options} options
 * @param {(field: Field, value: any) => void} onChange
 */
export function showControls(form, fields, options, onChange) {
  const focused = form.contains(document.activeElement) ? document.activeElement?.getAttribute("name") : null;
  const shown = fields.filter((field) => !field.hidden);
  form.onsubmit = (event) => event.preventDefault();
  form.replaceChildren(...shown.map((field) => makers[field.kind](field, options[field.key], (value) => onChange(field, value))));
  if (focused) /** @type {HTMLElement | null} */ (form.querySelector(`[name="${focused}"]`))?.focus();
}
