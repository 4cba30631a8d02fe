/* The map card: the map, its basemap, and what lies over them. */

import { onStart } from "../core/dash.js";
import { byId, element } from "../core/dom.js";
import { state, update, watch, watchIn } from "../core/state.js";
import { latest } from "../core/tools.js";
import { openBasemap, reachableBasemap } from "../map/basemap.js";
import { MapView } from "../map/view.js";
import { project } from "../map/world.js";
import { hoverName, shortName } from "./chosen.js";
import { reveal } from "./reveal.js";

const BUTTONS = 38; // the width that the zoom buttons take
let map = null;
let ground = null; // the basemap on show, and its style

const derived = new WeakMap();
/** What a `MapView` shows of a scene, worked out once. */
export function placesOf(scene, onBasemap = false) {
  const each = (name) => scene.nodes.map((_, node) => name(node));
  if (!derived.has(scene)) derived.set(scene, { labels: each(hoverName), names: each(shortName), worlds: [] });
  const { labels, names, worlds } = derived.get(scene);
  return { world: (worlds[Number(onBasemap)] ??= project(scene.map, onBasemap)), labels, names };
}

export const choose = (node) => update({ node, members: null });

/** The nodes come first, and the basemap is then slipped under them. */
async function layGround(style) {
  if (style === (ground?.style ?? null)) return;
  const showCredits = (parts) => byId("map-credit").replaceChildren(...parts);
  ground?.remove();
  ground?.container.remove();
  ground = null;
  showCredits([]);
  if (!style || !map.sheet) return;
  const container = element("div", { className: "basemap" });
  map.surface.prepend(container);
  try {
    ground = { ...(await openBasemap(container, style, map.sheet.camera, showCredits)), container, style };
  } catch {
    container.remove();
    update({ basemap: null });
  }
}

export const mapDrawn = latest(async () => {
  const { scene, plane, time, node, members, basemap, view } = state;
  if (!scene || view !== "explore") return;
  const onDraw = (camera) => map.shown.world.onBasemap && ground?.follow(camera);
  map ??= new MapView(byId("map"), scene.colours, { left: BUTTONS, onChoose: choose, onDraw });
  const style = (scene.map.geographic && basemap) || null;
  const newlyChosen = node !== null && node !== map.shown.chosen;
  map.show({ ...placesOf(scene, Boolean(style)), plane, time, chosen: node, members, legend: true });
  if (newlyChosen) map.reveal(node);
  await layGround(style);
});
watchIn("explore", ["scene", "plane", "time", "node", "members", "basemap"], mapDrawn);

watchIn("explore", ["scene", "theme"], async ({ scene, theme }) => {
  const basemap = scene?.map.geographic ? await reachableBasemap(theme) : null;
  if (scene === state.scene && theme === state.theme) update({ basemap });
});

watch(["scene"], ({ scene }) => {
  byId("map-remark").textContent = scene.remark;
  for (const noun of document.querySelectorAll(".noun")) noun.textContent = scene.noun;
});

watch(["scene", "node"], ({ scene, node }) => {
  const parts = [
    element("strong", {}, scene.nodes[node]),
    element("button", { className: "button link", onclick: () => reveal("node-card") }, "Readings ↓"),
    element("button", {
      className: "button quiet icon icon-close",
      "aria-label": "Clear the selection",
      onclick: () => choose(null),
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
  byId("map-in").onclick = () => map?.zoom(1.6);
  byId("map-out").onclick = () => map?.zoom(1 / 1.6);
  byId("map-whole").onclick = () => map?.zoom();
});
