/* Small helpers that know nothing of the page. */

export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** The bytes of a base64 text, as a buffer. */
export function unpack(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return bytes.buffer;
}

/** Wrap an asynchronous task so that calls made while it runs merge into one more run, and never queue. */
export function latest(task) {
  let running = null;
  let again = false;
  async function loop() {
    try {
      while (again) {
        again = false;
        await task();
      }
    } finally {
      running = null;
    }
  }
  return () => {
    again = true;
    return (running ??= Promise.resolve().then(loop));
  };
}

/** A Map that forgets its least recently stored entries once their sizes add up to more than `limit`. */
export function recent(limit, sizeOf = (_value) => 1) {
  const entries = new Map();
  return {
    get: (key) => entries.get(key),
    set(key, value) {
      entries.delete(key);
      entries.set(key, value);
      let total = [...entries.values()].reduce((sum, kept) => sum + sizeOf(kept), 0);
      for (const [oldKey, old] of entries) {
        if (total <= limit || oldKey === key) break;
        entries.delete(oldKey);
        total -= sizeOf(old);
      }
    },
  };
}

/** Read, or write, a value that outlives the tab. A browser may refuse to keep any. */
export function remembered(key, value) {
  try {
    if (value !== undefined) localStorage.setItem(`fnjm-${key}`, JSON.stringify(value));
    return JSON.parse(localStorage.getItem(`fnjm-${key}`));
  } catch {
    return value ?? null;
  }
}
