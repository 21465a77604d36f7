import { byId } from "./dom.js";
import { recall, remember } from "./storage.js";

/**
 * Follows the system's light or dark, until the user chooses.
 * @param {() => void} onChange
 */
export function setUpTheme(onChange) {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const apply = (/** @type {boolean} */ dark) => {
    document.documentElement.classList.toggle("dark", dark);
    byId("theme").textContent = dark ? "Light" : "Dark";
    onChange();
  };
  system.addEventListener("change", () => apply(recall("dark") ?? system.matches));
  byId("theme").addEventListener("click", () => {
    const dark = !document.documentElement.classList.contains("dark");
    remember("dark", dark === system.matches ? null : dark);
    apply(dark);
  });
  apply(recall("dark") ?? system.matches);
}

/** Lets the line beside the editor be dragged, or moved by arrow keys. */
export function setUpDivider() {
  const divider = byId("divider");
  const resize = (/** @type {number} */ wanted) => {
    const width = Math.round(Math.min(Math.max(wanted, 0), innerWidth / 2));
    document.documentElement.style.setProperty("--editor-width", `min(${width}px, 50vw)`);
    divider.ariaValueNow = String(Math.round((200 * width) / innerWidth));
    remember("editor-width", width);
  };
  divider.addEventListener("pointerdown", (event) => {
    event.preventDefault();
    divider.setPointerCapture(event.pointerId);
  });
  divider.addEventListener("pointermove", (event) => divider.hasPointerCapture(event.pointerId) && resize(event.clientX));
  divider.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -40, ArrowRight: 40 }[event.key];
    if (step) resize(byId("model").offsetWidth + step);
  });
  if (recall("editor-width") !== undefined) resize(recall("editor-width"));
}

/**
 * Takes files dropped anywhere on the page.
 * @param {(file: File) => void} onDrop
 */
export function setUpDropping(onDrop) {
  const highlight = (/** @type {boolean} */ on) => document.body.classList.toggle("dropping", on);
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    highlight(true);
  });
  document.addEventListener("dragleave", () => highlight(false));
  document.addEventListener("drop", (event) => {
    highlight(false);
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    onDrop(file);
  });
}
