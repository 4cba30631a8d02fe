/* The sidebar's controls. Each shows `state.settings`, and changes it when released. */

import { onStart } from "./core/dash.js";
import { byId, element } from "./core/dom.js";
import { state, update, watch } from "./core/state.js";
import { fillTrack, numberInput } from "./controls.js";

const LAMBDAS = ["lambda_t", "lambda_s"];
const RANGES = {
  n_regimes: { min: 2, max: 12, step: 1 },
  phi: { min: 1, max: 2, step: 0.05 },
  lambda_t: { min: 0, max: 2, step: 0.05 },
  lambda_s: { min: 0, max: 2, step: 0.05 },
};
const LOG_RANGE = { min: -1.5, max: 3.5, step: 0.25 };
const CHOICES = {
  model: { paper: "Paper's", calibrated: "Calibrated" },
  solver: { fast: "Fast", paper: "Paper's" },
};
const isCalibrated = () => state.settings?.model === "calibrated";
let otherLambdas = {};

export const applySettings = (changes) => {
  const old = state.settings;
  if (!old) return;
  const settings = { ...old, ...changes };
  // The two models measure smoothing on different scales, so each keeps its own.
  if (settings.model !== old.model) {
    for (const name of LAMBDAS) {
      const usual = settings.model === "calibrated" ? "auto" : Number(state.usual[name]) || 1;
      settings[name] = changes[name] ?? otherLambdas[name] ?? usual;
    }
    otherLambdas = { lambda_t: old.lambda_t, lambda_s: old.lambda_s };
  }
  const differs = JSON.stringify(settings) !== JSON.stringify(old);
  if (differs || state.status !== "fitted") update({ settings });
};
watch(["scene"], () => (otherLambdas = {}));

function slider(name, label) {
  const apply = (value) => applySettings({ [name]: value });
  const isLambda = LAMBDAS.includes(name);
  const isLog = () => isLambda && isCalibrated();
  const range = element("input", { type: "range", "aria-label": label, ...RANGES[name] });
  const typed = { "aria-label": `${label}, typed`, min: RANGES[name].min };
  const number = numberInput(name === "n_regimes" ? { ...typed, step: 1 } : typed, apply);
  const auto = element("input", { type: "checkbox", "aria-label": `${label}, automatic` });
  const value = () => (isLog() ? Number((10 ** range.valueAsNumber).toPrecision(1)) : range.valueAsNumber);
  let held = false;

  range.oninput = () => {
    number.valueAsNumber = value();
    fillTrack(range);
  };
  range.onchange = () => apply(value());
  range.onpointerdown = () => (held = true);
  range.onpointerup = range.onpointercancel = () => void (held = false);
  auto.onchange = () => apply(auto.checked ? "auto" : number.valueAsNumber || 1);

  function show({ settings, limits, result }) {
    auto.checked = settings[name] === "auto";
    const shown = auto.checked ? result?.chosen[name] : settings[name];
    if (held) return;
    if (document.activeElement !== number || !number.validity.valid || number.dataset.shown !== `${shown}`) {
      number.value = auto.checked && shown ? Number(shown.toPrecision(2)) : (shown ?? "");
      number.dataset.shown = shown;
    }
    Object.assign(range, isLog() ? LOG_RANGE : RANGES[name]);
    if (name === "n_regimes") range.max = number.max = limits.n_regimes;
    else if (!isLog() && shown > range.max) range.max = String(Math.ceil(shown * 1.25));
    range.value = isLog() ? Math.log10(Math.max(shown ?? 10, 1e-3)) : shown;
    range.setAttribute("aria-valuetext", auto.checked ? "automatic" : shown);
    fillTrack(range);
  }
  const automatic = element("label", { className: "auto calibrated-only" }, auto, "auto");
  return { parts: [number, range, isLambda && automatic], show };
}

function number(name, label) {
  const limit = name === "n_init" ? { min: 1 } : { min: 0, max: 2 ** 32 - 1 };
  const input = numberInput({ "aria-label": label, step: 1, ...limit }, (value) => {
    applySettings({ [name]: value });
  });
  function show({ settings, limits }) {
    if (document.activeElement !== input) input.value = settings[name];
    if (name in limits) input.max = limits[name];
  }
  return { parts: [input], show };
}

function choice(name, label) {
  const group = element("div", { className: "choice", role: "radiogroup", "aria-label": label });
  for (const [value, text] of Object.entries(CHOICES[name])) {
    const onchange = () => applySettings({ [name]: value });
    group.append(element("label", {}, element("input", { type: "radio", name, value, onchange }), text));
  }
  function show({ settings }) {
    for (const radio of group.querySelectorAll("input")) radio.checked = radio.value === settings[name];
  }
  return { parts: [group], show };
}

function features() {
  const list = element("div", { className: "features" });
  let rows = [];
  let listed;

  function apply() {
    const weights = rows.map(({ feature, used, weight }) => [feature, used.checked ? weight.valueAsNumber : 0]);
    const unusual = weights.filter(([, weight]) => weight !== 1);
    applySettings({ feature_weights: unusual.length ? Object.fromEntries(unusual) : null });
  }

  function row(feature) {
    const used = element("input", { type: "checkbox", onchange: apply });
    const weight = numberInput({ "aria-label": `Weight of ${feature}`, min: 0, value: 1 }, apply);
    list.append(element("label", { title: feature }, used, element("span", {}, feature)), weight);
    return { feature, used, weight };
  }

  function show({ scene, settings }) {
    if (listed !== scene) {
      list.replaceChildren();
      rows = (listed = scene).features.map(row);
    }
    const given = new Map(Object.entries(settings.feature_weights ?? {}));
    for (const { feature, used, weight } of rows) {
      const value = given.get(feature) ?? 1;
      used.checked = value > 0;
      weight.disabled = !used.checked;
      if (document.activeElement !== weight) weight.value = value || Number(weight.value) || 1;
    }
    const inUse = rows.filter(({ used }) => used.checked);
    for (const { used } of rows) used.disabled = used.checked && inUse.length === 1;
  }
  return { parts: [list], show };
}

const controls = [];
watch(["settings", "result"], () => {
  byId("sidebar").dataset.model = state.settings.model;
  for (const control of controls) control.show(state);
});

onStart(() => {
  for (const setting of document.querySelectorAll("[data-setting]")) {
    const build = { slider, number, choice, features }[setting.dataset.kind];
    const control = build(setting.dataset.setting, setting.querySelector(".field-label").textContent.trim());
    setting.querySelector(".slot").append(...control.parts.filter(Boolean));
    controls.push(control);
  }
  byId("reset-settings").onclick = () => applySettings(state.usual);
});
