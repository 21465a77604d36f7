import { ask, Channel, post, upload } from "./api.js";
import { settle, showControls } from "./controls.js";
import { byId, download, element, messageOf, notify } from "./dom.js";
import { Output } from "./output.js";
import { magnification } from "./plot.js";
import { recall, remember } from "./storage.js";
import { views } from "./views.js";

/** @import { Field } from "./controls.js" */
/** @import { Sliders } from "./sliders.js" */
/** @import { Data, Options, Outline, Scene, Zoom } from "./types.js" */
/** @import { Context, View } from "./views.js" */

/**
 * The last text without errors, and what goes with it.
 * @typedef {{key: string, name: string, stem: string, text: string, claims: string, outline: Outline}} Model
 */

/** The quality that is asked for first. */
const roughest = 2;

/** A finer answer is asked for after this many milliseconds, unless a slider has moved on. */
const refiningPause = 80;

/** The tabs, and the view that they choose. */
export class Stage {
  #view = views.find((view) => view.id === recall("view")) ?? views[0];
  /** @type {Model | null} */
  #model = null;
  /** @type {Record<string, Options>} the user's choices, by view */
  #chosen = {};
  /** @type {Zoom | null} */
  #zoom = null;
  /** @type {Data | null} */
  #data = null;
  #lastRequest = "";
  #channel = new Channel();
  #output = new Output((format, figure) => this.#download(format, figure));
  #sliders;

  /** @param {Sliders} sliders */
  constructor(sliders) {
    this.#sliders = sliders;
    const tab = (/** @type {View} */ view) => element("button", { id: `tab-${view.id}`, role: "tab", onclick: () => this.#select(view) }, view.title);
    byId("tabs").append(...views.map(tab));
    byId("tabs").addEventListener("keydown", (event) => this.#stepTabs(event));
    byId("unzoom").addEventListener("click", () => this.#zoomTo(null));
    new ResizeObserver(() => this.refresh()).observe(byId("output"));
    this.#select(this.#view);
  }

  /** @param {Model} model */
  load(model) {
    const another = model.key !== this.#model?.key;
    this.#model = model;
    if (another) {
      this.#chosen = recall(`options:${model.key}`) ?? {};
      this.#select(this.#view);
    } else {
      this.#showControls();
      this.#output.forgetHorizon();
      this.refresh();
    }
  }

  /** Takes the picture away, since it shows another model. */
  unload() {
    this.#model = null;
    this.#select(this.#view);
  }

  /** @param {File} file data to fit the model to */
  async loadData(file) {
    try {
      const sent = await upload(file);
      this.#data = { ...sent, ...(await ask("data", sent)) };
      this.#select(views.find((view) => view.needsData) ?? this.#view);
    } catch (error) {
      notify(messageOf(error));
    }
  }

  /** @param {File} file */
  async loadClaims(file) {
    try {
      const { text } = await ask("import", await upload(file));
      this.#chosen.claims = { claims: text };
      this.#select(views.find((view) => view.id === "claims") ?? this.#view);
    } catch (error) {
      notify(messageOf(error));
    }
  }

  /** Draws the view again, unless nothing that it depends on has changed. */
  refresh() {
    if (!this.#model) return;
    this.#mark();
    const lack = this.#view.lacks?.(this.#context(), this.#options());
    if (lack) return this.#clear(lack);
    const request = this.#request();
    const fingerprint = JSON.stringify({ ...request, data: null });
    if (fingerprint === this.#lastRequest) return;
    this.#lastRequest = fingerprint;
    byId("view").ariaBusy = "true";
    this.#channel.run((signal, shown) => this.#draw(request, fingerprint, signal, shown));
  }

  /**
   * @param {object} request
   * @param {string} fingerprint
   * @param {AbortSignal} signal
   * @param {() => void} shown
   */
  async #draw(request, fingerprint, signal, shown) {
    const { id, pick } = this.#view;
    try {
      for (let quality = roughest; quality >= 0; quality--) {
        /** @type {Scene} */
        const scene = await ask(`views/${id}`, { ...request, quality, horizon: this.#output.horizon }, signal);
        signal.throwIfAborted();
        this.#output.show(scene, { zoom: (zoom) => this.#zoomTo(zoom), pick: (...at) => pick?.(this.#context(), ...at) });
        this.#mark();
        shown();
        quality = scene.quality;
        if (quality > 0) await new Promise((resolve) => setTimeout(resolve, refiningPause));
      }
    } catch (error) {
      if (signal.aborted) return;
      this.#output.fail(messageOf(error));
    }
    if (fingerprint === this.#lastRequest) byId("view").ariaBusy = "false";
  }

  #mark() {
    const varied = this.#view.varies?.(this.#options()) ?? [];
    this.#output.mark((name) => (varied.includes(name) ? this.#sliders.value(name) : undefined));
  }

  #request() {
    const options = this.#options();
    const varied = this.#view.varies?.(options) ?? [];
    const { clientWidth, clientHeight } = byId("output");
    const [padding, leastWidth, leastHeight] = [20, 240, 200];
    return {
      name: this.#model?.name,
      text: this.#model?.text,
      set: Object.fromEntries(Object.entries(this.#sliders.changed).filter(([name]) => !varied.includes(name))),
      options,
      zoom: this.#zoom,
      data: this.#view.needsData && this.#data ? { name: this.#data.name, bytes: this.#data.bytes } : null,
      screen: {
        width: Math.floor(Math.max(clientWidth - padding, leastWidth) / magnification),
        height: Math.floor((this.#view.share * Math.max(clientHeight - padding / 2, leastHeight)) / magnification),
        resolution: magnification * devicePixelRatio,
        dark: document.documentElement.classList.contains("dark"),
      },
    };
  }

  /** @returns {Context} */
  #context() {
    const model = /** @type {Model} */ (this.#model);
    return {
      text: model.text,
      outline: model.outline,
      claims: model.claims,
      chosen: this.#chosen[this.#view.id] ?? {},
      data: this.#data,
      choose: (options) => this.#choose(this.#view, options),
      set: (values) => this.#sliders.set(values),
      adopt: () => this.#sliders.set(this.#output.found),
      pickData: () => byId("data-file").click(),
    };
  }

  #options() {
    const context = this.#context();
    return settle(this.#view.fields(context), context.chosen);
  }

  /**
   * @param {View} view
   * @param {Options} options
   */
  #choose(view, options) {
    this.#chosen[view.id] = { ...this.#chosen[view.id], ...options };
    remember(`options:${this.#model?.key}`, this.#chosen);
    this.refresh();
  }

  #showControls() {
    const view = this.#view;
    const onChange = (/** @type {Field} */ { key, kind, resets }, /** @type {unknown} */ value) => {
      if (kind !== "switch" || key === "log") this.#setZoom(null);
      this.#choose(view, { [key]: value, ...Object.fromEntries((resets ?? []).map((other) => [other, undefined])) });
      if (resets) this.#showControls();
    };
    if (this.#model) showControls(byId("controls"), view.fields(this.#context()), this.#options(), onChange);
    else byId("controls").replaceChildren();
  }

  /** @param {View} view */
  #select(view) {
    this.#view = view;
    remember("view", view.id);
    for (const { id } of views) Object.assign(byId(`tab-${id}`), { ariaSelected: String(id === view.id), tabIndex: id === view.id ? 0 : -1 });
    byId("view").setAttribute("aria-labelledby", `tab-${view.id}`);
    byId("hint").textContent = view.hint;
    byId("output").classList.toggle("text-first", view.share === 0);
    this.#clear();
    this.#setZoom(null);
    this.#showControls();
    this.refresh();
  }

  /** @param {string} [invitation] */
  #clear(invitation) {
    this.#channel.cancel();
    this.#lastRequest = "";
    this.#output.clear(invitation);
    byId("view").ariaBusy = "false";
  }

  /** @param {KeyboardEvent} event */
  #stepTabs(event) {
    const index = views.indexOf(this.#view);
    const next = { ArrowLeft: index - 1, ArrowRight: (index + 1) % views.length, Home: 0, End: -1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    this.#select(views.at(next) ?? this.#view);
    byId(`tab-${this.#view.id}`).focus();
  }

  /** @param {Zoom | null} zoom */
  #setZoom(zoom) {
    this.#zoom = zoom;
    byId("unzoom").hidden = zoom === null;
  }

  /** @param {Zoom | null} zoom an axis that it leaves out stays as it is */
  #zoomTo(zoom) {
    const before = this.#zoom;
    const samePanel = before?.panel === zoom?.panel;
    this.#setZoom(zoom && { panel: zoom.panel, x: zoom.x ?? before?.x, y: zoom.y ?? (samePanel ? before?.y : undefined) });
    this.refresh();
  }

  /**
   * @param {string} format
   * @param {number} figure
   */
  async #download(format, figure) {
    const name = `${this.#model?.stem}-${this.#view.id}.${format}`;
    try {
      const response = await post(`views/${this.#view.id}`, { ...this.#request(), format, figure });
      download(await response.blob(), name);
    } catch (error) {
      notify(messageOf(error));
    }
  }
}
