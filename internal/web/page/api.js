/**
 * Sends a request. It throws the server's own words if that fails.
 * @param {string} path
 * @param {RequestInit} [request]
 * @returns {Promise<Response>}
 */
export async function call(path, request) {
  const response = await fetch(`api/${path}`, request).catch((error) => {
    throw request?.signal?.aborted ? error : new Error("epidyn does not answer. Is `epidyn serve` still running?");
  });
  // A fault in the user's model is an ordinary answer here, which a header marks.
  if (!response.ok || response.headers.has("Epidyn-Error")) throw new Error((await response.json()).error);
  return response;
}

/**
 * @param {string} path
 * @param {object} body
 * @param {AbortSignal} [signal]
 * @returns {Promise<Response>}
 */
export function post(path, body, signal) {
  return call(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body), signal });
}

/**
 * @param {string} path
 * @param {object} body
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
export async function ask(path, body, signal) {
  return (await post(path, body, signal)).json();
}

/**
 * Reads a file that the user chose, as the server takes it.
 * @param {File} file
 * @returns {Promise<{name: string, bytes: string}>}
 */
export function upload(file) {
  const mostBytes = 16 << 20;
  return new Promise((resolve, reject) => {
    if (file.size > mostBytes) {
      reject(new Error(`${file.name} is larger than the workbench's limit of 16 MiB.`));
      return;
    }
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, bytes: String(reader.result).split(";base64,")[1] ?? "" });
    reader.onerror = () => reject(new Error(`${file.name} cannot be read.`));
    reader.readAsDataURL(file);
  });
}

/** How long a job may go on to its first answer once it is stale, in milliseconds. */
const patience = 150;

/**
 * A job calls shown when it has put up a first answer, and may then go on to a better one.
 * @typedef {(signal: AbortSignal, shown: () => void) => Promise<void>} Job
 */

/**
 * Runs one job at a time. A new job cancels the stale one, but first lets it reach a quick first
 * answer: a moving slider would otherwise cancel every picture before it came.
 */
export class Channel {
  /** @type {{controller: AbortController, protectedUntil: number} | null} */
  #running = null;
  /** @type {Job | null} */
  #waiting = null;
  #timer = 0;

  /** @param {Job} job */
  run(job) {
    this.#waiting = job;
    clearTimeout(this.#timer);
    const wait = (this.#running?.protectedUntil ?? 0) - performance.now();
    if (wait > 0) this.#timer = setTimeout(() => this.#next(), wait);
    else this.#next();
  }

  cancel() {
    this.#waiting = null;
    this.#running?.controller.abort();
    this.#running = null;
  }

  #next() {
    const job = this.#waiting;
    if (!job) return;
    clearTimeout(this.#timer);
    this.cancel();
    const running = { controller: new AbortController(), protectedUntil: performance.now() + patience };
    const release = () => {
      running.protectedUntil = 0;
      if (this.#running === running) this.#next();
    };
    this.#running = running;
    job(running.controller.signal, release).finally(release);
  }
}
