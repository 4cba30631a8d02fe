/* The sidebar's controls, one for each kind of setting. Each shows `state.settings`, and changes it when released. */

import { onStart } from "../core/dash.js";
import { byId, element } from "../core/dom.js";
import { model } from "../core/models.js";
import { state, watch } from "../core/state.js";
import { fillTrack, numberInput } from "../controls.js";
import { applySettings } from "./settings.js";

// A suggested smoothing stands this many steps from 0, and the track is this many times as long.
const STEPS = 10;
const MOST_SIDE_BY_SIDE = 2;
const short = (value) => Number(value.toPrecision(6));

function slider(name, label) {
  const apply = (value) => applySettings({ [name]: value });
  const declared = () => model().settings[name];
  const range = element("input", { type: "range", "aria-label": label });
  const whole = Number.isInteger(declared().slider.step);
  const number = numberInput({ "aria-label": `${label}, typed`, min: declared().low, step: whole ? 1 : "any" }, apply);
  const auto = element("input", { type: "checkbox", "aria-label": `${label}, automatic` });
  const automatic = element("label", { className: "auto" }, auto, "auto");
  function value() {
    if (declared().slider.log) return Number((10 ** range.valueAsNumber).toPrecision(1));
    return Number(range.valueAsNumber.toPrecision(state.preset.around?.[name] ? 2 : 6));
  }
  let held = false;

  range.oninput = () => {
    number.valueAsNumber = value();
    fillTrack(range);
  };
  range.onchange = () => apply(value());
  range.onpointerdown = () => (held = true);
  range.onpointerup = range.onpointercancel = () => void (held = false);
  auto.onchange = () => apply(auto.checked ? "auto" : number.valueAsNumber || 1);

  function show({ settings, limits, result, preset }) {
    automatic.hidden = !declared().auto;
    auto.checked = settings[name] === "auto";
    const shown = auto.checked ? result?.chosen[name] : settings[name];
    if (held) return;
    if (document.activeElement !== number || !number.validity.valid || number.dataset.shown !== `${shown}`) {
      number.value = auto.checked && shown ? Number(shown.toPrecision(2)) : (shown ?? "");
      number.dataset.shown = shown;
    }
    const { low, high, step, log } = declared().slider;
    const suggested = !model().own_scale && preset.around?.[name];
    const scale = suggested ? { max: short(suggested * STEPS), step: short(suggested / STEPS) } : { max: high, step };
    Object.assign(range, { min: low, ...scale });
    if (name in limits) range.max = number.max = limits[name];
    else if (!log && shown > scale.max) range.max = String(Number((shown * 1.25).toPrecision(2)));
    range.value = log ? Math.log10(Math.max(shown ?? 10, 1e-3)) : shown;
    range.setAttribute("aria-valuetext", auto.checked ? "automatic" : shown);
    fillTrack(range);
  }
  return { parts: [number, range, automatic], show };
}

function number(name, label, step = "any") {
  const { low, high } = model().settings[name];
  const properties = { "aria-label": label, step, min: low };
  const input = numberInput(properties, (value) => applySettings({ [name]: value }));
  function show({ settings, limits }) {
    if (document.activeElement !== input) input.value = settings[name];
    input.max = limits[name] ?? high ?? 2 ** 32 - 1;
  }
  return { parts: [input], show };
}

function choice(name, label) {
  const options = Object.entries(model().settings[name].labels);
  if (options.length > MOST_SIDE_BY_SIDE) {
    const onchange = () => applySettings({ [name]: list.value });
    const list = element("select", { className: "input", "aria-label": label, onchange });
    list.append(...options.map(([value, text]) => new Option(text, value)));
    return { parts: [list], show: ({ settings }) => (list.value = settings[name]) };
  }
  const group = element("div", { className: "choice", role: "radiogroup", "aria-label": label });
  for (const [value, text] of options) {
    const onchange = () => applySettings({ [name]: value });
    group.append(element("label", {}, element("input", { type: "radio", name, value, onchange }), text));
  }
  function show({ settings }) {
    for (const radio of group.querySelectorAll("input")) radio.checked = radio.value === settings[name];
  }
  return { parts: [group], show };
}

/** A list with a row for each feature, made anew for each dataset. `row` gives a row's elements and its state. */
function featureList(row) {
  const list = element("div", { className: "features" });
  let listed;
  let rows = [];
  function current() {
    if (listed !== state.scene) {
      rows = (listed = state.scene).features.map(row);
      list.replaceChildren(...rows.flatMap(({ parts }) => parts));
    }
    return rows;
  }
  return { list, current };
}

const ticked = (box, feature) => element("label", { title: feature }, box, element("span", {}, feature));

function features(name, label) {
  const { list, current } = featureList((feature) => {
    const box = element("input", { type: "checkbox", "aria-label": `${label}: ${feature}`, onchange: apply });
    return { feature, box, parts: [ticked(box, feature), element("span")] };
  });
  function apply() {
    const chosen = current().flatMap(({ feature, box }) => (box.checked ? [feature] : []));
    applySettings({ [name]: chosen.length ? chosen.sort() : null });
  }
  function show({ settings }) {
    for (const { feature, box } of current()) box.checked = settings[name]?.includes(feature);
  }
  return { parts: [list], show };
}

function weights(name) {
  const { list, current } = featureList((feature) => {
    const used = element("input", { type: "checkbox", onchange: apply });
    const weight = numberInput({ "aria-label": `Weight of ${feature}`, min: 0, value: 1 }, apply);
    return { feature, used, weight, parts: [ticked(used, feature), weight] };
  });
  const auto = element("input", { type: "checkbox" });
  // Turned off, the learned weights stay, as a start for the user's own.
  auto.onchange = () => (auto.checked ? applySettings({ [name]: "auto" }) : apply());
  function apply() {
    const given = current().map(({ feature, used, weight }) => [feature, used.checked ? weight.valueAsNumber : 0]);
    const unusual = given.filter(([, weight]) => weight !== 1);
    applySettings({ [name]: unusual.length ? Object.fromEntries(unusual) : null });
  }
  function show({ settings, result }) {
    auto.checked = settings[name] === "auto";
    const given = new Map(auto.checked ? result?.weights : Object.entries(settings[name] ?? {}));
    for (const { feature, used, weight } of current()) {
      const value = given.get(feature) ?? 1;
      used.checked = value > 0;
      weight.disabled = auto.checked || !used.checked;
      if (auto.checked) weight.value = value;
      else if (document.activeElement !== weight) weight.value = value || Number(weight.value) || 1;
    }
    const inUse = current().filter(({ used }) => used.checked);
    for (const { used } of current()) used.disabled = auto.checked || (used.checked && inUse.length === 1);
  }
  return { parts: [element("label", { className: "auto learned" }, auto, "Learn them from the data"), list], show };
}

const KINDS = { slider, number, choice, features, weights, whole: (name, label) => number(name, label, "1") };
const controls = [];

watch(["settings", "result", "preset", "asking"], ({ settings, result, asking }) => {
  if (!settings || asking) return;
  byId("sidebar").dataset.model = settings.model;
  byId("model-help").textContent = model().hint;
  for (const { name, slot, show, help, hint } of controls) {
    slot.hidden = !model().settings[name].taken;
    show(state);
    // What the setting does to this data says more than what it does in general.
    if (help) help.textContent = result?.effects[name] ?? hint;
    help?.classList.toggle("effect", Boolean(result?.effects[name]));
  }
});

onStart(() => {
  for (const slot of document.querySelectorAll("[data-setting]")) {
    const { setting: name, control } = slot.dataset;
    const { parts, show } = KINDS[control](name, slot.querySelector(".field-label").textContent.trim());
    const help = slot.querySelector(".field-help");
    slot.querySelector(".slot").append(...parts);
    controls.push({ name, slot, show, help, hint: help?.textContent });
  }
});
