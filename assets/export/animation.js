/* The dialog that exports the map's animation for a stretch of time. */

import { onStart } from "../core/dash.js";
import { byId, element } from "../core/dom.js";
import { state } from "../core/state.js";
import { clamp } from "../core/tools.js";
import { fillTrack, select } from "../controls.js";
import { mapDrawn } from "../explore/map.js";
import { pictureOf } from "../map/picture.js";
import { FORMATS } from "./film.js";
import { exportActions, save } from "./menu.js";

const MOST_FRAMES = 600;
const USUAL_FRAMES = 300;
const RATES = [2, 5, 10, 20]; // frames a second

let format = "gif";
let perSecond;
let times = []; // the labels of the plane that the dialog was opened on
let making = null; // an AbortController

function end(label) {
  const range = element("input", { type: "range", min: 0, "aria-label": label });
  const text = element("output");
  const row = element(
    "div",
    { className: "animation-end" },
    element("span", { className: "field-label" }, label),
    range,
    text,
  );
  return { range, text, row };
}
const [from, to] = [end("From"), end("To")];
const rate = select("Speed", (value) => {
  perSecond = Number(value);
  describe();
});
const kind = select("Format", (value) => {
  format = value;
  describe();
});

function frames() {
  const [first, last] = [from.range.valueAsNumber, to.range.valueAsNumber];
  const stride = Math.ceil((last - first + 1) / MOST_FRAMES);
  return { stride, at: Array.from({ length: Math.floor((last - first) / stride) + 1 }, (_, i) => first + i * stride) };
}

function describe() {
  for (const { range, text } of [from, to]) {
    range.ariaValueText = text.textContent = times[range.valueAsNumber];
    fillTrack(range);
  }
  const { stride, at } = frames();
  const seconds = Number((at.length / perSecond).toPrecision(2));
  byId("animation-summary").textContent = [
    `${at.length} ${at.length === 1 ? "frame" : "frames"}, ${seconds} s.`,
    stride > 1 && `It shows one time in ${stride}: a shorter stretch shows them all.`,
    format !== "gif" && "Recording takes as long as the video lasts.",
  ]
    .filter(Boolean)
    .join(" ");
}

// One end pushes the other.
from.range.oninput = () => {
  to.range.valueAsNumber = Math.max(from.range.valueAsNumber, to.range.valueAsNumber);
  describe();
};
to.range.oninput = () => {
  from.range.valueAsNumber = Math.min(from.range.valueAsNumber, to.range.valueAsNumber);
  describe();
};

async function film(signal) {
  const { make, ratio } = FORMATS[format];
  const picture = await pictureOf(byId("map").mapView, state.scene.name, ratio);
  return make(picture, frames().at, perSecond, (done) => {
    signal.throwIfAborted();
    byId("animation-progress").value = done;
  });
}

function showBusy(busy) {
  byId("animation-fields").disabled = byId("animation-save").disabled = busy;
  Object.assign(byId("animation-progress"), { hidden: !busy, value: 0 });
  byId("animation-error").replaceChildren();
}

async function make() {
  const { signal } = (making = new AbortController());
  showBusy(true);
  try {
    await save(film(signal), `animation.${format}`);
    byId("animation-dialog").close();
  } catch (error) {
    if (signal.aborted) return;
    showBusy(false);
    const text = `The animation could not be made. ${error.message}`;
    byId("animation-error").append(element("div", { className: "note error", role: "alert" }, text));
  }
}

exportActions.animation = async () => {
  await mapDrawn();
  // The choices stay while the times do. At first, the stretch lies about the map's time.
  if (times !== state.plane.times) {
    times = state.plane.times;
    const length = times.length <= MOST_FRAMES ? times.length : USUAL_FRAMES;
    const first = clamp(state.time - Math.floor(length / 2), 0, times.length - length);
    from.range.max = to.range.max = String(times.length - 1);
    [from.range.valueAsNumber, to.range.valueAsNumber] = [first, first + length - 1];
    const longest = times.reduce((most, text) => Math.max(most, text.length), 0);
    from.text.style.minWidth = to.text.style.minWidth = `${longest}ch`;
    perSecond = length < 30 ? 2 : length < 100 ? 5 : 10;
  }
  rate.show(
    RATES.map((value) => [value, `${value} steps a second`]),
    perSecond,
  );
  kind.show(
    Object.entries(FORMATS).map(([suffix, { label }]) => [suffix, label]),
    format,
  );
  describe();
  showBusy(false);
  byId("animation-dialog").showModal();
};

onStart(() => {
  byId("animation-fields").append(from.row, to.row, element("div", { className: "row" }, rate.field, kind.field));
  byId("animation-save").onclick = make;
  byId("animation-dialog").onclose = () => making?.abort();
});
