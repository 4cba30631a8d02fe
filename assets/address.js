/* The address holds what is on screen, so that a reload, a shared link or Back restores it. */

import { onStart } from "./core/dash.js";
import { model, same } from "./core/models.js";
import { state, watch } from "./core/state.js";
import { open } from "./datasets.js";
import { usualColours } from "./explore/identity.js";
import { showView } from "./shell.js";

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
  const given = Object.entries(model().settings).filter(([, { key }]) => query.has(key));
  if (state.opening || query.get("data") !== state.dataset) {
    arriving = true;
    open({
      key: query.get("data"),
      settings: Object.fromEntries(given.map(([name, { key }]) => [name, read(key)])),
      look_for: query.get("look"),
      names: read("names"),
      colours: read("colours"),
      place: {
        time: read("t"),
        node: query.get("node"),
        show: read("show"),
        reading: query.get("reading"),
        typical: query.get("typical"),
        rows: query.get("rows"),
      },
    });
  }
  showView(query.get("view"));
}

function write() {
  const { dataset, settings, preset, view, scene, node, time, regime, dominant } = state;
  if (!dataset || state.opening) return;
  const query = new URLSearchParams({ data: dataset });
  const put = (name, value) => query.set(name, typeof value === "string" ? value : JSON.stringify(value));
  if (view !== "explore") put("view", view);
  if (preset.look_for !== "own") put("look", preset.look_for);
  // What a suggestion chose is written out, so that the link gives this fit even if suggestions change.
  for (const [name, { key, slider, default: usual }] of Object.entries(model().settings)) {
    const implied = same(settings[name], preset.settings[name]) && (!preset.around || same(settings[name], usual));
    if (slider || !implied) put(key, settings[name]);
  }
  const names = state.renamed[settings.n_regimes];
  if (names?.some(Boolean)) put("names", names);
  const { colours } = state;
  if (colours?.length === settings.n_regimes && !same(colours, usualColours(colours.length))) put("colours", colours);
  if (dominant || regime !== null) put("show", dominant ? "dominant" : regime + 1);
  for (const name of ["reading", "typical"]) if (state[name]) put(name, state[name]);
  if (state.order) put("rows", state.order);
  if (time !== null) put("t", time);
  if (node !== null) put("node", scene.ids[node]);
  if (gridOff) put("grid", "off");
  const moved = !arriving && ["data", "view"].some((name) => query.get(name) !== address().get(name));
  history[moved ? "pushState" : "replaceState"](null, "", `?${query}`);
  arriving = false;
}

// Browsers limit how often the address may change, so the time is written once it rests.
let timer;
watch(["opening", "dataset", "settings", "view", "renamed", "colours", "node", "regime", "dominant", "playing"], write);
watch(["reading", "typical", "order"], write);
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
