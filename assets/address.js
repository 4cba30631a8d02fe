/* The address holds what is on screen, so that a reload, a shared link or Back restores it. */

import { onStart } from "./core/dash.js";
import { state, watch } from "./core/state.js";
import { open } from "./datasets.js";
import { showView } from "./shell.js";

const ALWAYS = { k: "n_regimes", phi: "phi", lt: "lambda_t", ls: "lambda_s" };
const IF_CHANGED = {
  model: "model",
  starts: "n_init",
  seed: "random_state",
  solver: "solver",
  weights: "feature_weights",
  max_iter: "max_iter",
  tol: "tol",
};
const address = () => new URLSearchParams(location.search);
export const gridOff = address().get("grid") === "off";
let arriving = true; // the address is being followed, so writing it adds nothing to the history

function read(name) {
  const text = address().get(name);
  try {
    return text === null ? undefined : JSON.parse(text);
  } catch {
    return text && Number.isFinite(Number(text)) ? Number(text) : text;
  }
}

/** Show what the address holds. Between views of one dataset the settings stay, as they do for the tabs. */
function follow() {
  const query = address();
  const given = Object.entries({ ...ALWAYS, ...IF_CHANGED }).filter(([name]) => query.has(name));
  if (state.opening || query.get("data") !== state.dataset) {
    arriving = true;
    open({
      key: query.get("data"),
      settings: Object.fromEntries(given.map(([name, setting]) => [setting, read(name)])),
      names: read("names"),
      place: {
        time: read("t"),
        node: query.get("node"),
        show: read("show"),
        reading: query.get("reading"),
        typical: query.get("typical"),
      },
    });
  }
  showView(query.get("view"));
}

function write() {
  const { dataset, settings, usual, view, scene, node, time, regime, dominant } = state;
  if (!dataset || state.opening) return;
  const query = new URLSearchParams({ data: dataset });
  const put = (name, value) => query.set(name, typeof value === "string" ? value : JSON.stringify(value));
  if (view !== "explore") put("view", view);
  for (const [name, setting] of Object.entries({ ...ALWAYS, ...IF_CHANGED })) {
    const changed = JSON.stringify(settings[setting]) !== JSON.stringify(usual[setting]);
    if (settings[setting] !== undefined && (name in ALWAYS || changed)) put(name, settings[setting]);
  }
  const names = state.renamed[settings.n_regimes];
  if (names?.some(Boolean)) put("names", names);
  if (dominant || regime !== null) put("show", dominant ? "dominant" : regime + 1);
  for (const name of ["reading", "typical"]) if (state[name]) put(name, state[name]);
  if (time !== null) put("t", time);
  if (node !== null) put("node", scene.ids[node]);
  if (gridOff) put("grid", "off");
  const moved = !arriving && ["data", "view"].some((name) => query.get(name) !== address().get(name));
  history[moved ? "pushState" : "replaceState"](null, "", `?${query}`);
  arriving = false;
}

// Browsers limit how often the address may change, so the time is written once it rests.
let timer;
watch(["opening", "dataset", "settings", "view", "renamed", "node", "regime", "dominant", "playing"], write);
watch(["reading", "typical"], write);
watch(["time"], () => {
  clearTimeout(timer);
  if (!state.playing) timer = setTimeout(write, 300);
});

onStart(() => {
  // Chromium fetches the icon again whenever the address changes, unless the icon is inline.
  const logo = getComputedStyle(document.querySelector(".logo")).backgroundImage.slice('url("'.length, -2);
  for (const link of document.querySelectorAll("link[rel=icon]"))
    Object.assign(link, { type: "image/svg+xml", href: logo });
  follow();
  addEventListener("popstate", follow);
});
