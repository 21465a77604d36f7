import { ask, call, upload } from "./api.js";
import { byId, download, element, messageOf, notify } from "./dom.js";
import { recall, remember } from "./storage.js";

/** @import { ModelFile } from "./types.js" */

/**
 * A model that the page can show. Its key is also its name on a command line.
 * @typedef {object} Source
 * @property {string} key
 * @property {string} label
 * @property {"File" | "Examples" | "Opened"} group
 * @property {string} text
 * @property {string} [claims]
 * @property {string} [version] of the served file
 */

/** How often the served file is looked at, in milliseconds. */
const watchInterval = 500;

/**
 * The served file, the examples and the opened files. Each keeps its own unsaved draft, so neither
 * a reload nor a change of model loses text.
 */
export class Documents {
  text = "";
  /** @type {Source[]} */
  #sources = [];
  /** @type {Source} */
  #current = { key: "", label: "", group: "Examples", text: "" };
  /** The version of the file from which the text descends. */
  #base = "";
  #writable = false;
  #saves = 0;
  #place = "";
  #list = /** @type {HTMLSelectElement} */ (byId("documents"));
  #onShow;

  /** @param {(another: boolean) => void} onShow called when the text is replaced, perhaps by another model's */
  constructor(onShow) {
    this.#onShow = onShow;
    const picker = /** @type {HTMLInputElement} */ (byId("open-file"));
    this.#list.addEventListener("change", () => this.#choose(this.#sources[Number(this.#list.value)]));
    byId("open").addEventListener("click", () => picker.click());
    picker.addEventListener("change", async () => {
      if (picker.files?.[0]) await this.open(picker.files[0]);
      picker.value = "";
    });
    byId("save").addEventListener("click", () => this.save());
    byId("download").addEventListener("click", () => this.#download());
    byId("revert").addEventListener("click", () => confirm("Discard your changes to the text?") && this.#revert());
  }

  async start() {
    /** @type {{file: ModelFile | null, place: string, first: string, examples: {name: string, text: string, claims: string}[]}} */
    const { file, place, first, examples } = await (await call("start")).json();
    this.#place = place;
    this.#sources = examples.map(({ name, text, claims }) => ({ key: `example:${name}`, label: name, group: "Examples", text, claims }));
    this.#sources.push(...(recall("opened") ?? []));
    if (file) {
      const served = { key: file.name, label: file.name, group: /** @type {const} */ ("File"), text: file.text, version: file.version };
      this.#sources.unshift(served);
      this.#writable = file.writable;
      this.#watch(served);
    }
    const last = recall(`shown:${place}`);
    const candidates = [(/** @type {Source} */ s) => this.#draftKey(s) === last, (/** @type {Source} */ s) => s.key === first];
    this.#choose(candidates.map((test) => this.#sources.find(test)).find(Boolean) ?? this.#sources[0]);
  }

  /** The model's name on a command line: that of its download, once the text differs. */
  get name() {
    const { key, group, text } = this.#current;
    const savable = group === "File" && this.#writable;
    return savable || (this.text === text && group !== "Opened") ? key : `${this.stem}.epi`;
  }

  /** The start of a download's name. */
  get stem() {
    return this.#current.label.replace(/^.*[/\\]/, "").replace(/\.[^.]*$/, "") || "model";
  }

  /** What tells this model's remembered things from another's. */
  get key() {
    return this.#draftKey(this.#current);
  }

  get claims() {
    return this.#current.claims ?? "";
  }

  /** @param {string} text */
  edit(text) {
    this.text = text;
    const edited = text !== this.#current.text;
    if (!edited) this.#base = this.#current.version ?? "";
    const kept = remember(this.key, edited ? { text, base: this.#base } : null);
    window.onbeforeunload = edited && !kept ? (event) => event.preventDefault() : null;
    byId("edited").hidden = byId("revert").hidden = !edited;
    byId("save").hidden = !(this.#current.group === "File" && this.#writable);
    byId("save").toggleAttribute("disabled", !edited);
  }

  /** @param {File} file */
  async open(file) {
    try {
      const { text } = await ask("import", await upload(file));
      const taken = (/** @type {string} */ name) => this.#sources.some((source) => source.group === "Opened" && source.key === name);
      let key = file.name;
      for (let n = 2; taken(key); n++) key = file.name.replace(/(\.[^.]*)?$/, `-${n}$1`);
      /** @type {Source} */
      const opened = { key, label: key, group: "Opened", text };
      this.#sources.push(opened);
      remember("opened", this.#sources.filter((source) => source.group === "Opened").slice(-10));
      remember(this.#draftKey(opened), null);
      this.#choose(opened);
    } catch (error) {
      notify(messageOf(error));
    }
  }

  /** Writes the served file. Any other model is downloaded. */
  async save() {
    const source = this.#current;
    if (source.group !== "File" || !this.#writable) return this.#download();
    if (this.text === source.text) return;
    this.#saves++;
    try {
      /** @type {ModelFile} */
      const file = await ask("file", { text: this.text, version: this.#base });
      Object.assign(source, { text: file.text, version: file.version });
      if (source !== this.#current) return;
      this.#base = file.version;
      this.edit(this.text);
      notify("");
    } catch (error) {
      this.#offerChoice(messageOf(error));
    } finally {
      this.#saves++;
    }
  }

  /** @param {Source} source */
  #draftKey(source) {
    return `draft:${source.group}:${source.group === "File" ? this.#place : source.key}`;
  }

  /** @param {Source} source */
  #choose(source) {
    const draft = recall(this.#draftKey(source));
    this.#current = source;
    this.#base = draft?.base ?? source.version ?? "";
    remember(`shown:${this.#place}`, this.key);
    this.#fillList();
    this.edit(draft?.text ?? source.text);
    notify("");
    if (this.#base !== (source.version ?? "")) this.#reportConflict();
    this.#onShow(true);
  }

  #fillList() {
    const groups = Map.groupBy(this.#sources.entries(), ([, source]) => source.group);
    const option = (/** @type {[number, Source]} */ [index, source]) =>
      element("option", { value: String(index), selected: source === this.#current }, source.label);
    this.#list.replaceChildren(...[...groups].map(([label, members]) => element("optgroup", { label }, ...members.map(option))));
    this.#list.value = String(this.#sources.indexOf(this.#current));
  }

  #revert() {
    this.edit(this.#current.text);
    notify("");
    this.#onShow(false);
  }

  #download() {
    download(new Blob([this.text], { type: "text/plain" }), `${this.stem}.epi`);
  }

  #reportConflict() {
    this.#offerChoice(`${this.#current.label} has changed on disk since you began editing. Your text is kept here, but cannot be saved over it.`);
  }

  /** @param {string} message */
  #offerChoice(message) {
    notify(message, {
      "Download my text": () => this.#download(),
      "Discard my text and load the file": () => this.#revert(),
      Dismiss: () => notify(""),
    });
  }

  /** @param {Source} source */
  async #watch(source) {
    for (;;) {
      await new Promise((resolve) => setTimeout(resolve, watchInterval));
      const saves = this.#saves; // odd during a save, whose own change is no news
      /** @type {ModelFile | null} */
      const file = await call(`file?unless=${source.version}`).then((response) => response.json(), () => null);
      if (file && saves === this.#saves && saves % 2 === 0) this.#reload(source, file);
    }
  }

  /**
   * @param {Source} source
   * @param {ModelFile} file
   */
  #reload(source, file) {
    const unedited = this.text === source.text || this.text === file.text;
    Object.assign(source, { text: file.text, version: file.version });
    if (source !== this.#current) return;
    if (unedited) this.#revert();
    else this.#reportConflict();
  }
}
