/* The Export menu: fetching a file from the server, and handing it to the user. */

import { onStart, url } from "../core/dash.js";
import { byId, element } from "../core/dom.js";
import { state, watch } from "../core/state.js";
import { chosenRegime } from "../explore/chosen.js";

/** What an item of the menu does, unless it fetches the file that it names. */
export const exportActions = {};

/** Say what is under way, or with `failed` what went wrong; with no text, take it away. */
export const exportStatus = (text, failed = false) => {
  const close = element("button", { className: "button small", onclick: () => exportStatus() }, "Close");
  byId("export-status").className = failed ? "failed" : "busy";
  byId("export-status").replaceChildren(...(text ? [element("span", {}, text), ...(failed ? [close] : [])] : []));
};

/** `file` is a promise. The name is settled first: other data may be open by the time it is ready. */
export const save = async (file, name) => {
  const slug = (text) =>
    text
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]+/gu, "-")
      .slice(0, 50)
      .replace(/^-|-$/g, "");
  const [, stem, suffix] = name.match(/^(.*)(\.\w+)$/s);
  const download = [state.scene.name, stem].map(slug).filter(Boolean).join("-") + suffix;
  const href = URL.createObjectURL(await file);
  element("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
};

/** The settings of the grids on the page, which the server looks up beside those of the search. */
function gridPoints() {
  const { n_regimes, phi } = state.result.settings;
  const { lambda_t = [], lambda_s = [] } = state.grid?.drawn?.axes ?? {};
  const tuned = dash_component_api.getLayout("tune-scores").props.data?.rows ?? [];
  const points = [
    ...lambda_t.flatMap((t) => lambda_s.map((s) => [n_regimes, phi, t, s])),
    ...tuned.map((row) => [row.n_regimes, row.phi, row.lambda_t, row.lambda_s]),
  ];
  return [...new Map(points.map((point) => [String(point), point])).values()];
}

async function fetched(name) {
  const asked = {
    names: state.names,
    colours: state.colours,
    regime: chosenRegime(),
    around: state.preset.around,
    points: name === "grid.csv" ? gridPoints() : [],
  };
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(asked) };
  const response = await fetch(url(`export/${state.result.key}/${name}`), options);
  if (response.ok) return response.blob();
  throw new Error(response.headers.has("X-FNJM-Notice") ? await response.text() : "The export failed. Try again.");
}

async function copy() {
  const code = byId("python-code");
  try {
    await navigator.clipboard.writeText(code.textContent);
    byId("code-status").textContent = "Copied to the clipboard.";
  } catch {
    // Browsers offer no clipboard to a page on plain HTTP, unless it is local.
    getSelection().selectAllChildren(code);
    byId("code-status").textContent = "Selected: press Ctrl+C or ⌘C to copy.";
  }
}

exportActions.code = async () => {
  byId("python-code").textContent = await (await fetched("fit.py")).text();
  byId("code-dialog").showModal();
  await copy();
};

async function run(name) {
  if (name === "open") return exportActions.open();
  exportStatus("Preparing the export…");
  try {
    await (exportActions[name] ? exportActions[name]() : save(fetched(name), name));
    exportStatus();
  } catch (error) {
    exportStatus(error instanceof TypeError ? "The server could not be reached. Try again." : error.message, true);
  }
}

function obstacle(name) {
  if (name === "open" || (name === "figures" && state.scene)) return "";
  if (!state.result || (name === "grid.csv" && state.applied)) return "Needs a fit";
  if (name === "animation" && state.view !== "explore") return "From Explore";
  if (name === "animation") return state.plane?.times.length > 1 ? "" : "Needs two times";
  return name === "memberships.geojson" && !state.scene.map.geographic ? "Needs longitudes" : "";
}

function offer() {
  for (const item of document.querySelectorAll("[data-export]")) {
    const [hint, reason] = [item.querySelector("small"), obstacle(item.dataset.export)];
    hint.dataset.format ??= hint.textContent;
    hint.textContent = reason || hint.dataset.format;
    item.disabled = Boolean(reason);
    item.onclick = () => run(item.dataset.export);
    if (item.dataset.export === "bottlenecks.csv") item.hidden = !state.looks?.some(([look]) => look === "congestion");
  }
}
watch(["scene", "result", "plane", "view"], offer);

onStart(() => {
  byId("code-copy").onclick = copy;
  // A card may offer its own table.
  byId("below").addEventListener("click", ({ target }) => target.dataset.download && run(target.dataset.download));
  offer();
});
