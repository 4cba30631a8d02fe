/* Small maps side by side, each at a time of the user's choice: at first, from quiet to busy. */

import { onStart } from "../core/dash.js";
import { byId, element } from "../core/dom.js";
import { state, watch, watchIn } from "../core/state.js";
import { latest } from "../core/tools.js";
import { fillTrack } from "../controls.js";
import { MapView } from "../map/view.js";
import { chosenRegime } from "./chosen.js";
import { choose, placesOf } from "./map.js";

const MOST = 6;
let shots = [];
let picked = false; // until the user picks a time, the times follow the fit

/** They are there to be compared, so all show the part that was last looked at in one. */
let view = null;
const draw = latest(() => {
  const { scene, plane, node, belowSeen } = state;
  if (!plane || !belowSeen) return;
  const onMove = (moved) => {
    view = moved;
    draw();
  };
  const shown = { ...placesOf(scene), plane: plane.memberships, chosen: node, view, weight: 0.75 };
  for (const shot of shots) {
    shot.plot ??= new MapView(shot.div, scene.colours, { onChoose: choose, onMove });
    shot.plot.show({ ...shown, time: shot.range.valueAsNumber });
  }
});

function keep(kept) {
  for (const shot of shots.filter((old) => !kept.includes(old))) shot.plot?.remove();
  shots = kept;
  byId("snapshots").replaceChildren(...shots.map(({ figure }) => figure));
  byId("snapshot-add").disabled = shots.length >= MOST;
  draw();
}

function snapshot() {
  const { times } = state.scene;
  const range = element("input", {
    type: "range",
    min: 0,
    max: times.length - 1,
    "aria-label": "Time of the snapshot",
  });
  const label = element("strong");
  const div = element("div", { className: "plot map" });
  const remove = element("button", {
    className: "button quiet icon icon-close",
    "aria-label": "Remove the snapshot",
  });
  const figure = element("figure", {}, element("figcaption", {}, label, remove), div, range);
  const shot = { figure, div, range };
  shot.moveTo = (time) => {
    range.value = time;
    range.ariaValueText = label.textContent = times[time];
    fillTrack(range);
    draw();
    return shot;
  };
  range.oninput = () => {
    picked = true;
    shot.moveTo(range.valueAsNumber);
  };
  remove.onclick = () => {
    picked = true;
    keep(shots.filter((other) => other !== shot));
  };
  return shot;
}

watch(["scene"], () => {
  picked = false;
  view = null;
  keep([]);
});
watchIn("explore", ["plane"], ({ plane, result }) => {
  if (!plane || picked) return;
  const times = result.regimes[chosenRegime()].snapshots;
  keep(times.map((time, i) => (shots[i] ?? snapshot()).moveTo(time)));
});
watchIn("explore", ["plane", "node", "belowSeen"], draw);

onStart(() => {
  byId("snapshot-add").onclick = () => {
    if (!state.plane) return;
    picked = true;
    keep([...shots, snapshot().moveTo(state.plane.typical ? 0 : state.time)]);
  };
});
