/* The link to Dash: its stores, its start, and the server's addresses. */

window.dash_clientside ??= {};
dash_clientside.fnjm = {};
const starters = [];

export const dashConfig = () => JSON.parse(document.getElementById("_dash-config").textContent);
export const url = (path) => dashConfig().requests_pathname_prefix + path.replace(/^\/+/, "");

export const send = (store, data) => dash_clientside.set_props(store, { data });

/** Handle the values that Python's `to_browser` passes on. */
export function receive(id, handler) {
  // Outside Dash's own update, so that the handler is free to start the next one.
  dash_clientside.fnjm[id] = (value) => void queueMicrotask(() => handler(value));
}

/** Run once Dash has drawn the layout. */
export const onStart = (start) => void starters.push(start);
receive("start", () => starters.splice(0).forEach((start) => queueMicrotask(start)));
