/* The memberships on show: one byte for each time and node, fetched once and drawn by the browser. */

import { onStart, url } from "../core/dash.js";
import { byId } from "../core/dom.js";
import { state, update, watch, watchIn } from "../core/state.js";
import { latest, recent } from "../core/tools.js";
import { select } from "../controls.js";
import { chosenRegime } from "./chosen.js";
import { heatmapDrawn } from "./heatmap.js";
import { mapDrawn } from "./map.js";
import { dominance, membership } from "./palette.js";

const fetched = recent(200e6, (values) => values.length);
async function bytes(path) {
  if (!fetched.get(path)) {
    const response = await fetch(url(path));
    if (!response.ok) throw new Error(await response.text());
    fetched.set(path, new Uint8Array(await response.arrayBuffer()));
  }
  return fetched.get(path);
}

const load = latest(async () => {
  const { result, names, dominant } = state;
  if (!result) return;
  const regime = chosenRegime();
  try {
    const values = await bytes(`memberships/${result.key}/${dominant ? "dominant" : regime}`);
    if (result !== state.result) return;
    const style = dominant ? dominance(result.regimes, names) : membership(result.regimes[regime], names[regime]);
    const legend = JSON.stringify([style.scale, style.bar]);
    // The first picture is of the time when the regime is at its largest.
    update({ plane: { values, legend, ...style }, time: state.time ?? result.regimes[regime].snapshots.at(-1) });
    await Promise.all([mapDrawn(), heatmapDrawn()]);
  } catch (error) {
    const cause = error instanceof TypeError ? "The server could not be reached." : error.message;
    if (result === state.result) update({ status: "failed", error: `The result could not be shown. ${cause}` });
  }
});

function show() {
  document.documentElement.dataset.drawing = "";
  load().finally(() => delete document.documentElement.dataset.drawing);
}
watchIn("explore", ["scene", "result", "names", "regime", "dominant"], show);
watch(["error"], ({ error, result }) => !error && result && show());

const colourBy = select("Colour by", (value) => {
  update(value === "dominant" ? { dominant: true } : { dominant: false, regime: Number(value) });
});
watch(["names", "regime", "dominant"], ({ names, dominant }) => {
  const options = [...(names ?? []).map((name, k) => [k, name]), ["dominant", "Dominant regime"]];
  colourBy.show(options, dominant || !names ? "dominant" : chosenRegime());
});

onStart(() => byId("colour-by").append(colourBy.field));
