// What the page remembers. The tab's own copy comes first, so that two tabs keep their own drafts;
// the browser's copy outlives the tab. Either may be full or switched off.

const stores = [() => sessionStorage, () => localStorage];

/**
 * @param {string} key
 * @returns {any} undefined if nothing is kept
 */
export function recall(key) {
  for (const store of stores) {
    try {
      const kept = store().getItem(`epidyn:${key}`);
      if (kept !== null) return JSON.parse(kept) ?? undefined;
    } catch {
      continue;
    }
  }
  return undefined;
}

/**
 * @param {string} key
 * @param {unknown} value null forgets
 * @returns {boolean} whether it is kept
 */
export function remember(key, value) {
  let kept = false;
  for (const store of stores) {
    try {
      store().setItem(`epidyn:${key}`, JSON.stringify(value));
      kept = true;
    } catch {
      continue;
    }
  }
  return kept;
}
