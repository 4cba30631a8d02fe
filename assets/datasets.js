/* Opening a dataset, and the picker. Uploads are listed by the browser, so no visitor sees another's. */

import { receive, send } from "./core/dash.js";
import { state, update } from "./core/state.js";
import { clamp, remembered } from "./core/tools.js";
import { notify, showView } from "./shell.js";

const KEPT_UPLOADS = 8;
let wanted = { id: 0 };
// Until the server has listed the examples, this stands for the first.
const ANY_EXAMPLE = "example";
let examples = [{ key: ANY_EXAMPLE, label: "An example" }];

/**
 * `settings`, `names` and `colours` are the fit's; `place` is a time, node and colouring from the address.
 * @param {{key?: string, look_for?: string, settings?: object, names?: string[], colours?: number[], place?: object, notice?: string}} request
 */
export function open({ key, look_for, settings, names, colours, place, notice }) {
  wanted = { id: wanted.id + 1, key, look_for, settings, names, colours, place, notice };
  update({ opening: { request: wanted } });
  send("opening", { id: wanted.id, key: key === ANY_EXAMPLE ? null : key, look_for, settings });
}

function listUploads(change) {
  const uploads = remembered("uploads", change(remembered("uploads") ?? []).slice(0, KEPT_UPLOADS));
  const options = [...uploads, ...examples].map(({ key, label }) => ({ value: key, label }));
  dash_clientside.set_props("dataset-picker", { options, value: state.dataset ?? null });
}

function expired({ key, retention }) {
  listUploads((uploads) => uploads.filter((upload) => upload.key !== key));
  const remedy = `${retention} Load the files again, or open a saved project.`;
  if (!state.dataset) {
    return open({ notice: `The data behind this link has expired, so this is an example instead. ${remedy}` });
  }
  update({ opening: null });
  notify(`That data has expired. ${remedy}`);
}

receive("opened", (opened) => {
  if (opened?.id !== wanted.id) return;
  if (opened.expired) return expired(opened);
  const { key, scene, settings, preset, looks, limits } = opened;
  const { place = {} } = wanted;
  const names = wanted.names ?? opened.names;
  const node = scene.ids.indexOf(place.node);
  examples = opened.examples;
  notify(opened.notice ?? wanted.notice);
  update({
    opening: null,
    dataset: key,
    scene,
    settings,
    preset,
    looks,
    limits,
    applied: opened.applied,
    result: null,
    fit: null,
    plane: null,
    renamed: Array.isArray(names) ? { [names.length]: names.map((name) => String(name ?? "")) } : {},
    colours: wanted.colours ?? (wanted.names ? null : opened.colours),
    time: Number.isInteger(place.time) ? clamp(place.time, 0, scene.times.length - 1) : null,
    node: node < 0 ? null : node,
    members: null,
    regime: Number.isInteger(place.show) && place.show > 0 ? place.show - 1 : null,
    dominant: place.show === "dominant",
    reading: scene.features.includes(place.reading) ? place.reading : null,
    typical: place.typical ?? null,
    order: place.rows ?? null,
  });
  const listed = examples.some((example) => example.key === key)
    ? []
    : [{ key, label: `${scene.name} · ${opened.applied ? "saved model" : scene.size}` }];
  listUploads((uploads) => [...listed, ...uploads.filter((upload) => upload.key !== key)]);
});

receive("open-error", (error) => {
  if (!error) return;
  update({ opening: state.dataset ? null : { request: wanted, error } });
  if (state.dataset) notify(error);
  listUploads((uploads) => uploads);
});

export const openDataset = (key, settings, names, colours) => {
  for (const dialog of document.querySelectorAll("dialog[open]")) dialog.close();
  open({ key, settings, names, colours });
  showView("explore");
};
receive("dataset-picker", (key) => {
  if (key && key !== (state.opening?.request.key ?? state.dataset)) open({ key });
});
