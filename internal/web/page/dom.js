/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * Makes an element. Strings among its children stay text.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * @param {HTMLElement} target
 * @param {Record<string, number>} box CSS lengths, in pixels
 */
export function place(target, box) {
  for (const [side, length] of Object.entries(box)) target.style.setProperty(side, `${length}px`);
  target.hidden = false;
}

/**
 * @param {Blob} blob
 * @param {string} name
 */
export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Makes a button copy text, and say that it has.
 * @param {HTMLElement} button
 * @param {() => string} text
 */
export function copyOnClick(button, text) {
  const label = button.textContent;
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(text());
      button.textContent = "Copied";
      setTimeout(() => (button.textContent = label), 1200);
    } catch {
      prompt("This browser keeps its clipboard closed. Copy from here:", text());
    }
  });
}

/**
 * Shows a message across the page, with buttons. An empty one takes it away.
 * @param {string} message
 * @param {Record<string, () => void>} [actions]
 */
export function notify(message, actions = { Dismiss: () => notify("") }) {
  const buttons = Object.entries(actions).map(([label, onclick]) => element("button", { onclick }, label));
  byId("notice").replaceChildren(element("span", {}, message), ...buttons);
  byId("notice").hidden = message === "";
}

/**
 * @param {unknown} error
 * @returns {string}
 */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
