/*
 * The plane on show: one byte for each time and node, fetched once and drawn by the browser. It holds
 * memberships or a reading, at the data's times or through a typical day, week or year. Beside its style it has
 * `values`, `times` and `ticks`, and `memberships`: the chosen regime's own plane, at the data's times.
 */

import { onStart, url } from "../core/dash.js";
import { byId, element } from "../core/dom.js";
import { state, update, watch, watchIn } from "../core/state.js";
import { latest, recent } from "../core/tools.js";
import { select } from "../controls.js";
import { chosenRegime } from "./chosen.js";
import { heatmapDrawn } from "./heatmap.js";
import { mapDrawn } from "./map.js";
import { blanked, dominance, membership, reading, withBlanks } from "./palette.js";

const fetched = recent(200e6, (values) => values.length);
async function bytes(path) {
  if (!fetched.get(path)) {
    const response = await fetch(url(path));
    if (!response.ok) throw new Error(await response.text());
    fetched.set(path, new Uint8Array(await response.arrayBuffer()));
  }
  return fetched.get(path);
}

const UNKNOWN = "Unknown: no reading supports it";
const finished = (plane) => ({ ...plane, legend: JSON.stringify([plane.scale, plane.bar]) });

async function memberships({ scene, result }, shown, style) {
  const path = `memberships/${result.key}`;
  const [values, flags] = await Promise.all([bytes(`${path}/${shown}`), result.unknown && bytes(`${path}/unknown`)]);
  const marked = flags && { ...withBlanks(style, scene.colours.unknown, UNKNOWN), values: blanked(values, flags) };
  const plane = finished({ ...style, values, ...marked, times: scene.times, ticks: scene.ticks });
  return Object.assign(plane, { memberships: plane });
}

/** A reading, or what is typical. It comes as a line of JSON, and then the bytes. */
async function layer({ scene, result, reading: feature, typical }, shown, style) {
  const query = new URLSearchParams({ ...(feature && { reading: feature }), ...(typical && { typical }) });
  const body = await bytes(`layers/${result.key}/${shown}?${query}`);
  const end = body.indexOf(10);
  const head = JSON.parse(new TextDecoder().decode(body.subarray(0, end)));
  const own = head.reading ? reading(head.reading) : style;
  return finished({
    ...(head.blanks ? withBlanks(own, scene.colours.unknown, head.reading ? "No reading" : UNKNOWN) : own),
    values: body.subarray(end + 1),
    reading: head.reading && feature,
    typical: head.typical,
    times: head.times ?? scene.times,
    ticks: head.ticks ?? scene.ticks,
  });
}

let leftAt = null; // the time on show before a typical day took its place
watch(["scene"], () => (leftAt = null));

/** Keep the time while the axis stays. The first picture is of the `opening` time. */
function timeOn(plane, opening) {
  const [from, to] = [state.plane?.typical?.part, plane.typical?.part];
  if (to && state.plane && !from) leftAt = state.time;
  const kept = from === to || !state.plane ? state.time : to ? 0 : leftAt;
  return Math.min(kept ?? (to ? 0 : opening), plane.times.length - 1);
}

/** Show one of the data's own times, also from within a typical day. */
export function goTo(time) {
  leftAt = time;
  update({ typical: null, playing: false, ...(!state.plane?.typical && { time }) });
}

const load = latest(async () => {
  const asked = { ...state };
  const { result, names, dominant } = asked;
  if (!result) return;
  const regime = chosenRegime();
  try {
    const shown = dominant ? "dominant" : regime;
    const style = dominant ? dominance(result.regimes, names) : membership(result.regimes[regime], names[regime]);
    const [own, other] = await Promise.all([
      memberships(asked, shown, style),
      (asked.reading || asked.typical) && layer(asked, shown, style),
    ]);
    if (result !== state.result) return;
    const plane = other ? { ...other, memberships: own } : own;
    update({ plane, time: timeOn(plane, result.regimes[regime].opening) });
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
watchIn("explore", ["scene", "result", "names", "regime", "dominant", "reading", "typical"], show);
watch(["error"], ({ error, result }) => !error && result && show());

const READING = "reading:";
const colourBy = select("Colour by", (value) => {
  if (value.startsWith(READING)) update({ reading: value.slice(READING.length) });
  else if (value === "dominant") update({ reading: null, dominant: true });
  else update({ reading: null, dominant: false, regime: Number(value) });
});
watch(["scene", "names", "regime", "dominant", "reading"], ({ scene, names, dominant, reading }) => {
  const options = [
    ...(names ?? []).map((name, k) => [k, name]),
    ["dominant", "Dominant regime"],
    ...scene.features.map((feature) => [READING + feature, `Readings of ${feature}`]),
  ];
  colourBy.show(options, reading ? READING + reading : dominant || !names ? "dominant" : chosenRegime());
});

function showKey(key, plane) {
  const swatch = element("span", { className: "swatch" });
  swatch.style.background = state.scene.colours.unknown;
  key.title = plane?.blankWords ?? "";
  key.replaceChildren(...(plane?.blank ? [swatch, plane.blankWords.split(":")[0]] : []));
}

watch(["plane"], ({ plane }) => {
  for (const key of document.querySelectorAll(".first-screen .unknown-key")) showKey(key, plane);
  showKey(byId("snapshots-card").querySelector(".unknown-key"), plane?.memberships);
  const other = [plane?.typical?.title, plane?.reading && `Readings of ${plane.about}`].filter(Boolean);
  for (const words of document.querySelectorAll(".plane-question")) {
    const told = other.slice(0, words.closest("#map-card") ? 1 : 2); // the map's heading has little room
    words.firstChild.hidden = told.length > 0;
    words.lastChild.textContent = told.map((text) => `${text}.`).join(" ");
  }
  byId("typical-leave").hidden = !plane?.typical;
});

onStart(() => {
  byId("colour-by").append(colourBy.field);
  byId("typical-leave").onclick = () => update({ typical: null, playing: false });
});
