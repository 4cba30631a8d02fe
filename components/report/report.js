/* Draws the report's figures and plays its map. */

import { byId, element } from "../../assets/core/dom.js";
import { sleep, unpack } from "../../assets/core/tools.js";
import { blanked, membership, withBlanks } from "../../assets/explore/palette.js";
import { MapView } from "../../assets/map/view.js";
import { project } from "../../assets/map/world.js";

const content = JSON.parse(byId("content").textContent);
const { figures, config, colours, labels, names, scales, times, stride, unknown } = content;
const [frames, bits] = [content.frames, unknown.bits].map((text) => new Uint8Array(unpack(text)));
const cells = times.length * labels.length;
const flags = bits.some(Boolean) && new Uint8Array(cells).map((_, cell) => (bits[cell >> 3] >> (cell & 7)) & 1);
if (matchMedia("(prefers-color-scheme: dark)").matches) document.documentElement.dataset.theme = "dark";

function planeOf(regime) {
  const style = membership({ scale: scales[regime] }, names[regime]);
  const values = frames.subarray(regime * cells, (regime + 1) * cells);
  if (!flags) return { ...style, values };
  return { ...withBlanks(style, colours.unknown, unknown.words), values: blanked(values, flags) };
}

const map = new MapView(byId("report-map"), colours);
const play = element("button", { className: "button primary" }, "Play");
const scrub = element("input", { type: "range", max: times.length - 1, "aria-label": "Time" });
const label = element("output");
const regime = element("select", { className: "input" }, ...names.map((name, k) => new Option(name, k)));
regime.value = content.regime;
byId("report-player").append(play, scrub, label);
byId("report-regime").append(regime);

function moveTo(time) {
  scrub.valueAsNumber = time;
  scrub.ariaValueText = label.textContent = times[time];
  map.show({ time });
}

// Each frame waits for the last, so a slow machine plays slower and never falls behind.
let run = null;
play.onclick = async () => {
  const mine = (run = run ? null : {});
  play.textContent = run ? "Pause" : "Play";
  while (mine && run === mine) {
    const lasted = sleep(times.length < 30 ? 500 : 140);
    moveTo((scrub.valueAsNumber + 1) % times.length);
    await lasted;
  }
};
scrub.oninput = () => moveTo(scrub.valueAsNumber);
regime.onchange = () => map.show({ plane: planeOf(Number(regime.value)) });

// A row that names a time moves the map there; a node's button points the node out.
document.addEventListener("click", ({ target }) => {
  const link = target.closest("[data-node]") ?? target.closest("tr")?.querySelector("[data-time]");
  if (!link) return;
  const { node, time, members } = link.dataset;
  byId("report-map").scrollIntoView({ block: "center" });
  if (time) moveTo(Math.floor(time / stride));
  map.show({ chosen: node ? Number(node) : null, members: members?.split(" ").map(Number) ?? null });
  if (node) map.reveal(Number(node));
});

map.show({ world: project(content.map), labels, names: labels, plane: planeOf(content.regime), legend: true });
moveTo(Math.floor(content.time / stride));
for (const div of document.querySelectorAll("[data-figure]")) {
  const { data, layout } = figures[div.dataset.figure];
  await Plotly.newPlot(div, data, layout, { ...config, responsive: true });
}
document.body.dataset.ready = "";
