/* Views, the theme, and the stores that the other panels read. */

import { onStart, send } from "./core/dash.js";
import { byId, element } from "./core/dom.js";
import { state, update, watch, watchIn } from "./core/state.js";
import { remembered } from "./core/tools.js";

const root = document.documentElement;
const VIEWS = ["explore", "tune", "data", "simulation"];

const systemDark = matchMedia("(prefers-color-scheme: dark)");
const preferredTheme = () => remembered("theme") ?? (systemDark.matches ? "dark" : "light");
root.dataset.theme = preferredTheme();

export const showView = (view) => update({ view: VIEWS.includes(view) ? view : "explore" });

/** Say something above the view until it is dismissed; with no text, take it away. */
export const notify = (text) => {
  const close = { className: "button quiet icon icon-close", "aria-label": "Dismiss", onclick: () => notify() };
  const note = element("div", { className: "note warning", role: "alert" }, text, element("button", close));
  byId("page-notice").replaceChildren(...(text ? [note] : []));
};

watch(["theme"], ({ theme }) => (root.dataset.theme = theme));

watch(["view"], ({ view }) => {
  root.dataset.view = view;
  for (const name of VIEWS) byId(`tab-${name}`).setAttribute("aria-current", name === view);
  scrollTo(0, 0);
});

for (const store of /** @type {const} */ (["dataset", "settings", "fit"]))
  watch([store], () => send(store, state[store]));
watch(["preset"], ({ preset }) => send("around", preset.around));
watchIn("tune", ["fit"], ({ fit, applied }) => send("fit-in-tune", applied ? null : fit));
for (const view of ["data", "simulation"]) {
  watchIn(view, ["dataset"], ({ dataset }) => send(`dataset-in-${view}`, dataset));
}

onStart(() => {
  for (const view of VIEWS) byId(`tab-${view}`).onclick = () => showView(view);
  byId("theme-button").onclick = () => {
    update({ theme: remembered("theme", state.theme === "dark" ? "light" : "dark") });
  };
  systemDark.onchange = () => update({ theme: preferredTheme() });
  update({ theme: preferredTheme() });
});
