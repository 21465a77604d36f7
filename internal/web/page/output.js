import { byId, copyOnClick, element } from "./dom.js";
import { Plot } from "./plot.js";

/** @import { Gestures } from "./plot.js" */
/** @import { Scene } from "./types.js" */

/** The part of the page that shows a view's answer: figures, text, command line and downloads. */
export class Output {
  /** @type {Plot[]} */
  #plots = [];
  /** @type {Scene | null} */
  #scene = null;
  #downloadsShown = "";
  #onDownload;

  /** @param {(format: string, figure: number) => void} onDownload */
  constructor(onDownload) {
    this.#onDownload = onDownload;
    copyOnClick(byId("copy-command"), () => this.#scene?.commands.join("\n") ?? "");
    byId("more").addEventListener("click", () => {
      const output = byId("output");
      output.scrollTo({ top: output.scrollTop > 0 ? 0 : byId("pictures").offsetHeight, behavior: "smooth" });
    });
  }

  /**
   * @param {Scene} scene
   * @param {Gestures} gestures of the first figure
   */
  show(scene, gestures) {
    while (this.#plots.length > scene.pictures.length) this.#plots.pop()?.element.remove();
    for (const [index, picture] of scene.pictures.entries()) {
      if (!this.#plots[index]) byId("pictures").append((this.#plots[index] = new Plot()).element);
      this.#plots[index].gestures = index === 0 ? gestures : {};
      this.#plots[index].show(picture);
    }
    if (scene.html !== this.#scene?.html) this.#showText(scene.html);
    byId("command").textContent = byId("command").title = scene.commands.join(" && ");
    this.#showDownloads(scene);
    this.#pointToText(scene);
    this.#scene = scene;
    this.fail("");
  }

  /** @param {string} [invitation] what to do to get an answer */
  clear(invitation) {
    this.show({ pictures: [], html: "", commands: [], formats: [], quality: 0 }, {});
    this.#scene = null;
    byId("details").replaceChildren(invitation ? element("p", { className: "invitation" }, invitation) : "");
  }

  /** @param {string} message shown over the last good picture */
  fail(message) {
    byId("failure").textContent = message;
    byId("failure").hidden = message === "";
    byId("view").classList.toggle("failed", message !== "");
  }

  /** @param {(name: string) => number | undefined} valueOf */
  mark(valueOf) {
    this.#plots[0]?.mark(valueOf);
  }

  /** The end of the orbit on show, or 0. */
  get horizon() {
    return this.#scene?.horizon ?? 0;
  }

  /** After an edit, which may turn times into steps. */
  forgetHorizon() {
    if (this.#scene) this.#scene.horizon = 0;
  }

  /** The values that the view found, such as a fit's estimates. */
  get found() {
    return this.#scene?.found ?? {};
  }

  /**
   * The text lies beneath the figures, out of sight, so its warnings need a sign.
   * @param {Scene} scene
   */
  #pointToText({ pictures, html, warnings }) {
    const count = warnings?.length ?? 0;
    const more = byId("more");
    more.hidden = pictures.length === 0 || html === "" || byId("output").classList.contains("text-first");
    more.textContent = ["Details", "1 warning"][count] ?? `${count} warnings`;
    more.title = warnings?.join("\n") ?? "";
    more.classList.toggle("warns", count > 0);
  }

  /** @param {string} html */
  #showText(html) {
    byId("details").innerHTML = html;
    for (const formula of byId("details").querySelectorAll("[data-latex]")) {
      const button = element("button", { className: "quiet copy" }, "copy as LaTeX");
      copyOnClick(button, () => formula.getAttribute("data-latex") ?? "");
      formula.append(button);
    }
  }

  /** @param {Scene} scene */
  #showDownloads({ pictures, formats }) {
    const names = pictures.map((picture) => picture.name);
    if (this.#downloadsShown === String([names, formats])) return;
    this.#downloadsShown = String([names, formats]);
    const figure = element("select", { ariaLabel: "Figure to download", hidden: names.length < 2 }, ...names.map((name) => element("option", {}, name)));
    const button = (/** @type {string} */ format) =>
      element("button", { name: format, title: `Download as .${format}`, onclick: () => this.#onDownload(format, Math.max(figure.selectedIndex, 0)) }, format.toUpperCase());
    byId("downloads").replaceChildren(figure, ...formats.map(button));
  }
}
