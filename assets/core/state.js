/* The page's state. A script changes it with `update`, and draws it in a `watch`. */

export const state = /** @type {State} */ ({});
const watchers = [];
const due = new Set();
let notifying = false;

/**
 * Change the state. Each watcher of a changed key then runs once, in the order they were added.
 * @param {Partial<State>} changes
 */
export function update(changes) {
  const changed = Object.keys(changes).filter((key) => state[key] !== changes[key]);
  Object.assign(state, changes);
  for (const watcher of watchers) if (watcher.keys.some((key) => changed.includes(key))) due.add(watcher);
  if (notifying) return;
  notifying = true;
  try {
    while (due.size) {
      const watcher = watchers.find((candidate) => due.has(candidate));
      due.delete(watcher);
      watcher.run(state);
    }
  } finally {
    notifying = false;
  }
}

/** @type {(keys: (keyof State)[], run: (state: State) => unknown) => void} */
export const watch = (keys, run) => watchers.push({ keys, run });

/**
 * Like `watch`, but waits while the view is hidden, and catches up when it shows.
 * @param {string} view
 * @param {(keyof State)[]} keys
 * @param {(state: State) => unknown} run
 */
export function watchIn(view, keys, run) {
  let seen = [];
  watch([...keys, "view"], () => {
    if (state.view !== view || keys.every((key, i) => state[key] === seen[i])) return;
    seen = keys.map((key) => state[key]);
    run(state);
  });
}
