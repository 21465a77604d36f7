import { byId, element } from "./dom.js";
import { format, fractionOf, parse, roundValueAt } from "./numbers.js";

/** @import { Outline, Slider } from "./types.js" */

const steps = 500;

/** A slider and a number field for one value. */
class Row {
  #slider;
  #range;
  #field;

  /**
   * @param {Slider} slider
   * @param {(value: number) => void} onChange
   */
  constructor(slider, onChange) {
    this.#slider = { ...slider };
    const id = `value-${slider.name}`;
    const scale = slider.log ? ", logarithmic" : "";
    this.#range = element("input", { type: "range", min: "0", max: String(steps), ariaLabel: slider.name + scale });
    this.#field = element("input", { type: "text", id, inputMode: "decimal", autocomplete: "off", ariaLabel: slider.name });
    const label = element("label", { htmlFor: id, innerHTML: slider.html, title: `${slider.name} ${slider.meaning}` });
    label.append(element("small", {}, slider.meaning));
    this.element = element("div", { className: "slider" }, label, this.#range, this.#field);
    this.element.dataset.name = slider.name;

    this.#range.addEventListener("input", () => {
      const value = roundValueAt(this.#slider, this.#range.valueAsNumber / steps);
      onChange(Math.min(Math.max(value, this.#slider.min), this.#slider.max));
    });
    this.#field.addEventListener("change", () => {
      const value = this.#field.value.trim() === "" ? slider.value : parse(this.#field.value);
      if (this.admits(value)) onChange(value);
      else this.#refuse(value);
    });
  }

  /** @param {number} value */
  admits(value) {
    return this.#slider.least <= value && value <= this.#slider.most;
  }

  /** @param {number} value */
  #refuse(value) {
    const { least, most } = this.#slider;
    const bound = value < least ? `at least ${format(least)}` : `at most ${format(most)}`;
    this.#field.ariaInvalid = "true";
    this.#field.setCustomValidity(Number.isNaN(value) ? "Type a number, such as 0.25, 1e-9 or 1/14." : `The model declares it ${bound}.`);
    this.#field.reportValidity();
  }

  /**
   * @param {number} value
   * @param {boolean} changed
   */
  show(value, changed) {
    const slider = this.#slider;
    if (!slider.log || value > 0) {
      slider.min = Math.min(slider.min, value);
      slider.max = Math.max(slider.max, value);
    }
    this.#range.valueAsNumber = Math.max(Math.round(steps * fractionOf(slider, value)) || 0, 0);
    this.#range.ariaValueText = this.#field.value = format(value, changed ? 15 : 6);
    this.#range.title = `${format(slider.min)} to ${format(slider.max)}${slider.log ? ", logarithmic" : ""}`;
    this.#field.ariaInvalid = "false";
    this.#field.setCustomValidity("");
    this.element.classList.toggle("changed", changed);
  }
}

/** The parameters and start values. Moving one overrides the text, as --set does. */
export class Sliders {
  /** @type {Map<string, number>} */
  #changed = new Map();
  /** @type {Map<string, {row: Row, typed: number}>} */
  #rows = new Map();
  #onChange;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
    byId("reset").addEventListener("click", () => {
      this.#changed.clear();
      this.#showAll();
      onChange();
    });
  }

  /** The values that differ from the text's. */
  get changed() {
    return Object.fromEntries(this.#changed);
  }

  /** @param {Record<string, number>} changed another model's */
  restore(changed) {
    this.#changed = new Map(Object.entries(changed));
    this.#rows.clear();
  }

  /**
   * @param {string} name
   * @returns {number | undefined}
   */
  value(name) {
    return this.#changed.get(name) ?? this.#rows.get(name)?.typed;
  }

  /** @param {Record<string, number>} values those out of their range are left */
  set(values) {
    for (const [name, value] of Object.entries(values)) {
      const entry = this.#rows.get(name);
      if (!entry?.row.admits(value)) continue;
      if (value === entry.typed) this.#changed.delete(name);
      else this.#changed.set(name, value);
      entry.row.show(value, value !== entry.typed);
    }
    byId("reset").hidden = this.#changed.size === 0;
    this.#onChange();
  }

  /** @param {Record<string, number>} starts the start values, which may follow the parameters */
  followStarts(starts) {
    for (const [name, value] of Object.entries(starts)) {
      const entry = this.#rows.get(name);
      if (!entry || this.#changed.has(name) || entry.typed === value) continue;
      entry.typed = value;
      entry.row.show(value, false);
    }
  }

  /** @param {Outline} outline */
  build(outline) {
    const before = this.#rows;
    this.#rows = new Map();
    const make = (/** @type {Slider} */ slider) => {
      const row = new Row(slider, (value) => this.set({ [slider.name]: value }));
      this.#rows.set(slider.name, { row, typed: slider.value });
      return row.element;
    };
    const heading = outline.states.length > 0 ? [element("h2", { className: "label" }, "Start values")] : [];
    byId("sliders").replaceChildren(...outline.params.map(make), ...heading, ...outline.states.map(make));
    for (const [name, value] of this.#changed) {
      const entry = this.#rows.get(name);
      const retyped = before.has(name) && before.get(name)?.typed !== entry?.typed; // the newer word wins
      if (!entry?.row.admits(value) || retyped) this.#changed.delete(name);
    }
    this.#showAll();
  }

  #showAll() {
    for (const [name, { row, typed }] of this.#rows) row.show(this.#changed.get(name) ?? typed, this.#changed.has(name));
    byId("reset").hidden = this.#changed.size === 0;
  }
}
