/* A dataset's name: a field for the files being loaded, and one to rename the data on screen. */

import { byId, element } from "../core/dom.js";
import { state, watch } from "../core/state.js";
import { remembered } from "../core/tools.js";
import { openDataset } from "../datasets.js";

const LONGEST = 80;
const field = (id, label) =>
  element(
    "label",
    { className: "field" },
    element("span", { className: "field-label" }, label),
    element("input", { className: "input", id, maxLength: LONGEST, autocomplete: "off" }),
  );

/** `typed` is told the name for the files, and `rename` that for the data on screen. */
export function addNameFields(typed, rename) {
  byId("load-naming").append(field("load-name", "Name"));
  byId("load-name").oninput = () => typed(byId("load-name").value);
  const form = byId("load-renaming");
  form.append(
    field("load-new-name", "Name of the data on screen"),
    element("button", { className: "button" }, "Rename"),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    rename(byId("load-new-name").value);
  };
}

/** An empty field shows the name that the reader would give. */
export function drawName({ name, preview }) {
  const input = byId("load-name");
  byId("load-naming").hidden = !preview?.name;
  input.placeholder = preview?.name ?? "";
  if (input.value !== name) input.value = name;
}

/** The renamed data takes the place of the old, with the settings and the regimes' names as they are. */
export function openRenamed(key) {
  remembered(
    "uploads",
    (remembered("uploads") ?? []).filter((upload) => upload.key !== state.dataset),
  );
  openDataset(key, state.settings, state.renamed[state.settings.n_regimes], state.colours);
}

watch(["dataset"], ({ dataset, scene }) => {
  // Examples have keys that can be read, and belong to everyone.
  byId("load-renaming").hidden = !/^[0-9a-f]{32}$/.test(dataset);
  byId("load-new-name").value = scene.name;
});
