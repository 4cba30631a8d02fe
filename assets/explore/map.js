/* The map card: which kind of plot it holds, and what lies over it. */

import { onStart } from "../core/dash.js";
import { byId, element } from "../core/dom.js";
import { plotlyLoaded } from "../core/plotly.js";
import { state, update, watch, watchIn } from "../core/state.js";
import { latest } from "../core/tools.js";
import { reveal } from "./reveal.js";
import { NetworkPlot } from "./network.js";
import { TilePlot, reachableBasemap } from "./tiles.js";

let plot = null;

function colourBar({ bar, discrete }) {
  const len = discrete ? Math.min(20 * bar.tickvals.length + 20, 250) : 130;
  // A basemap fills the card, so there the legend lies on it.
  const onBasemap = state.basemap &&
    state.scene.earth && { x: 0.99, xanchor: "right", y: 0.1, bgcolor: state.scene.colours.surface };
  return {
    ...bar,
    x: 1,
    y: 0,
    yanchor: "bottom",
    len,
    lenmode: "pixels",
    thickness: 10,
    outlinewidth: 0,
    ...onBasemap,
  };
}

async function draw() {
  const { scene, plane, time, node, members } = state;
  const style = scene.earth && state.basemap;
  if (plot?.scene !== scene || (plot.style ?? null) !== (style ?? null)) {
    const options = { colourBar, config: { scrollZoom: true }, layout: { title: { x: 0.02, y: 0.97 } } };
    const named = scene.nodes.length <= 25 && byId("map").clientWidth > 500;
    plot?.remove();
    plot = style
      ? new TilePlot(byId("map"), scene, options, style)
      : new NetworkPlot(byId("map"), scene, { ...options, named });
  }
  const newlyChosen = plot.drawn && node !== null && node !== plot.marked.node;
  try {
    await plot.show(plane, time, { node, members });
    if (newlyChosen && !plot.shows(node)) await plot.zoom();
  } catch (error) {
    if (!style) throw error;
    update({ basemap: null });
  }
}

export const mapDrawn = latest(async () => {
  await plotlyLoaded();
  if (state.scene && state.view === "explore") await draw();
});
watchIn("explore", ["scene", "plane", "time", "node", "members", "basemap"], mapDrawn);

watchIn("explore", ["scene", "theme"], async ({ scene, theme }) => {
  const basemap = scene?.earth ? await reachableBasemap(theme) : null;
  if (scene === state.scene && theme === state.theme) update({ basemap });
});

watch(["scene"], ({ scene }) => {
  byId("map-remark").textContent = scene.remark;
  for (const noun of document.querySelectorAll(".noun")) noun.textContent = scene.noun;
});

watch(["scene", "node"], ({ scene, node }) => {
  const clear = () => update({ node: null, members: null });
  const parts = [
    element("strong", {}, scene.nodes[node]),
    element("button", { className: "button link", onclick: () => reveal("node-card") }, "Readings ↓"),
    element("button", {
      className: "button quiet icon icon-close",
      "aria-label": "Clear the selection",
      onclick: clear,
    }),
  ];
  byId("map-selection").replaceChildren(...(node === null ? [] : parts));
});

watch(["plane", "status", "opening"], ({ plane, status, opening }) => {
  const stopped = opening ? opening.error : ["failed", "cancelled"].includes(status);
  const text = stopped
    ? "No result yet. Change a setting, or press “Fit again”."
    : opening
      ? "Opening the data…"
      : "Fitting…";
  const shown = element("div", { className: `state ${stopped ? "empty" : "busy"}` }, element("p", {}, text));
  byId("map-state").replaceChildren(...(plane ? [] : [shown]));
});

onStart(() => {
  // The wheel scrolls the page; with Ctrl, which is also how a trackpad reports a pinch, it zooms the map.
  const letPageScroll = (event) => event.ctrlKey || event.metaKey || event.stopPropagation();
  byId("map").addEventListener("wheel", letPageScroll, { capture: true, passive: true });
  byId("map-in").onclick = () => plot?.zoom(1.6);
  byId("map-out").onclick = () => plot?.zoom(1 / 1.6);
  byId("map-whole").onclick = () => plot?.zoom();
});
