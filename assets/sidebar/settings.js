/* Changing the settings, and the preset that they start from: a suggestion, the paper's, or the data's own. */

import { onStart, receive, send } from "../core/dash.js";
import { byId } from "../core/dom.js";
import { model, same, SMOOTHINGS } from "../core/models.js";
import { state, update, watch } from "../core/state.js";

let otherLambdas = {};
/** While a preset is awaited: what was asked for, and the user's changes meanwhile. @type {any} */
let asked = null;
let requests = 0;

export function applySettings(changes) {
  const old = state.settings;
  if (!old || state.applied) return;
  // A suggestion's pins and smoothing go with its K.
  const regimes = changes.n_regimes ?? asked?.n_regimes;
  if (asked || (state.preset.around && regimes && regimes !== old.n_regimes)) {
    if (!asked || regimes !== asked.n_regimes) ask(asked?.look_for ?? state.preset.look_for, regimes);
    return void Object.assign(asked.changes, changes);
  }
  const settings = changed(old, changes);
  if (!same(settings, old) || state.status !== "fitted") update({ settings });
}

/** Each model may measure smoothing on a scale of its own, so each keeps its own values. */
function changed(old, changes, preset = state.preset) {
  const settings = { ...old, ...changes };
  if (settings.model === old.model) return settings;
  for (const name of SMOOTHINGS) {
    const usual = preset.settings.model === settings.model ? preset.settings[name] : undefined;
    settings[name] = changes[name] ?? otherLambdas[name] ?? usual ?? model(settings.model).settings[name].default;
  }
  otherLambdas = Object.fromEntries(SMOOTHINGS.map((name) => [name, old[name]]));
  return settings;
}

function ask(look_for, n_regimes) {
  asked = { id: ++requests, look_for, n_regimes, changes: asked?.look_for === look_for ? asked.changes : {} };
  update({ asking: look_for });
  send("preset-request", { id: asked.id, dataset: state.dataset, look_for, n_regimes });
}

export const lookFor = (what) => ask(what, undefined);

function stopAsking(changes = {}) {
  asked = null;
  update({ asking: null, ...changes });
}

receive("preset", (answer) => {
  if (!asked || answer?.id !== asked.id) return;
  const { preset } = answer;
  // For another K, whatever the user has set stays. Looking for something else starts afresh.
  const follows = preset.look_for === state.preset.look_for && asked.n_regimes;
  const own = Object.entries(state.settings).filter(([name, value]) => !same(value, state.preset.settings[name]));
  otherLambdas = {};
  const kept = changed(preset.settings, follows ? Object.fromEntries(own) : {}, preset);
  stopAsking({ preset, settings: changed(kept, asked.changes, preset) });
});
receive("preset-error", (error) => error && asked && stopAsking({ status: "failed", error }));

watch(["scene"], () => {
  otherLambdas = {};
  stopAsking();
});

onStart(() => {
  byId("fit-cancel").addEventListener("click", () => stopAsking());
  byId("reset-settings").onclick = () => lookFor(state.preset.look_for);
});
