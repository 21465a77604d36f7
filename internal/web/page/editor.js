import { byId, element } from "./dom.js";

/** @import { Problem } from "./types.js" */

const tokens = new RegExp(
  [
    /(?<comment>#.*)/u,
    /(?<string>["“][^"”]*["”]?)/u,
    /(?<keyword>^\s*(?:title|param|state|let|infected|infections|when|discretize|derivative|scan|simulate|claim)\b(?=\s+[^\s='[-])|\b(?:if|then|and|or|not|in|at)\b|->|→)/u,
    /(?<function>\p{L}[\p{L}\p{N}_]*(?=\())/u,
    /\p{L}[\p{L}\p{N}_]*/u,
    /(?<number>(?:\d+(?:\.\d+)?|(?<!\.)\.\d+)(?:[eE][-+]?\d+)?)/u,
  ]
    .map((pattern) => pattern.source)
    .join("|"),
  "gu",
);

/** Past this many characters the text is not coloured, so that typing stays quick. */
const mostPainted = 60_000;

/**
 * @param {string} line
 * @param {Problem} problem
 * @returns {[number, number]} its start and end in the string, which counts UTF-16 units
 */
function spanOf(line, problem) {
  const letters = [...line];
  const start = Math.max(Math.min(problem.column - 1, letters.length - 1), 0);
  const offset = (/** @type {number} */ count) => letters.slice(0, count).join("").length;
  return [offset(start), offset(start + Math.max(problem.length, 1))];
}

/**
 * @param {string} line
 * @param {Problem[]} problems
 * @returns {HTMLElement}
 */
function paintLine(line, problems) {
  const kinds = Array(line.length).fill("");
  for (const match of line.matchAll(tokens)) {
    const kind = Object.entries(match.groups ?? {}).find(([, text]) => text !== undefined)?.[0] ?? "";
    kinds.fill(kind, match.index, match.index + match[0].length);
  }
  const marked = Array(line.length).fill(false);
  for (const problem of problems) marked.fill(true, ...spanOf(line, problem));

  const painted = element("div", { className: problems.length > 0 ? "line faulty" : "line" });
  for (let start = 0, end = 1; start < line.length; end++) {
    if (kinds[end] !== kinds[start] || marked[end] !== marked[start]) {
      painted.append(element(marked[start] ? "mark" : "span", { className: kinds[start] }, line.slice(start, end)));
      start = end;
    }
  }
  return painted;
}

/** The model's text, coloured, with its errors marked in place and listed beneath. */
export class Editor {
  #source = /** @type {HTMLTextAreaElement} */ (byId("source"));
  /** @type {Problem[]} */
  #problems = [];

  /** @param {(text: string) => void} onEdit */
  constructor(onEdit) {
    this.#source.addEventListener("input", () => {
      this.#paint();
      onEdit(this.#source.value);
    });
  }

  /** @param {string} text */
  show(text) {
    this.#source.value = text;
    this.mark([]);
  }

  /** @param {Problem[]} problems */
  mark(problems) {
    this.#problems = problems;
    this.#source.ariaInvalid = String(problems.length > 0);
    this.#paint();
    byId("problems").replaceChildren(...problems.map((problem) => this.#entry(problem)));
  }

  /** @param {Problem} problem */
  #entry(problem) {
    const button = element("button", { onclick: () => this.#select(problem) }, problem.message);
    if (problem.line > 0) button.prepend(element("b", {}, `Line ${problem.line}`));
    if (problem.hint) button.append(element("small", {}, problem.hint));
    return element("li", {}, button);
  }

  /** @param {Problem} problem */
  #select(problem) {
    const lines = this.#source.value.split("\n");
    const index = Math.min(Math.max(problem.line, 1), lines.length) - 1;
    const before = lines.slice(0, index).reduce((length, line) => length + line.length + 1, 0);
    const [start, end] = spanOf(lines[index], problem);
    this.#source.focus({ preventScroll: true });
    this.#source.setSelectionRange(before + start, before + end);
    const line = byId("painted").children[index];
    (line?.querySelector("mark") ?? line)?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  #paint() {
    const plain = this.#source.value.length > mostPainted;
    const painted = document.createDocumentFragment();
    for (const [index, line] of this.#source.value.split("\n").entries()) {
      const problems = this.#problems.filter((problem) => problem.line === index + 1);
      painted.append(plain && problems.length === 0 ? element("div", { className: "line" }, line) : paintLine(line, problems));
    }
    byId("painted").replaceChildren(painted);
    // Typing past its edge scrolls the text area, just before the sheet grows to fit.
    byId("editor").scrollBy(this.#source.scrollLeft, this.#source.scrollTop);
    this.#source.scrollTo(0, 0);
  }
}
