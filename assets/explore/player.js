/* Play, pause, scrub and speed. Time moves by the clock, so a slow machine drops frames and never lags. */

import { onStart } from "../core/dash.js";
import { byId, element } from "../core/dom.js";
import { state, update, watch } from "../core/state.js";
import { clamp } from "../core/tools.js";
import { fillTrack, isTyping } from "../controls.js";

const SPEEDS = [0.5, 1, 2, 4, 8];
const times = () => (state.plane ?? state.scene).times;
const count = () => times().length;
const toggle = () => state.plane && count() > 1 && update({ playing: !state.playing });

const button = element("button", {
  id: "play",
  className: "button icon icon-play",
  "aria-label": "Play",
  onclick: toggle,
});
const scrub = element("input", { id: "scrub", type: "range", min: 0, value: 0, "aria-label": "Time" });
const label = element("output", { id: "time-label", "aria-live": "off" });
const speed = element("select", { id: "speed", className: "input", "aria-label": "Playback speed" });
speed.append(...SPEEDS.map((factor) => new Option(`${factor}×`, `${factor}`, factor === 1, factor === 1)));
scrub.oninput = () => state.plane && update({ time: scrub.valueAsNumber });

let frame;
function play() {
  let before = performance.now();
  let owed = 0;
  function advance(now) {
    // At 1× a pass takes about half a minute, within what the eye can follow.
    owed += (clamp(now - before, 0, 1000) / 1000) * clamp(count() / 30, 1.5, 24) * Number(speed.value);
    before = now;
    frame = requestAnimationFrame(advance);
    if (owed >= 1) update({ time: (state.time + Math.floor(owed)) % count() });
    owed %= 1;
  }
  frame = requestAnimationFrame(advance);
}

watch(["playing"], ({ playing }) => {
  cancelAnimationFrame(frame);
  button.className = `button icon icon-${playing ? "pause" : "play"}`;
  button.ariaLabel = playing ? "Pause" : "Play";
  if (playing) play();
});
watch(["scene", "view"], () => update({ playing: false }));

watch(["scene", "plane"], () => {
  scrub.max = String(count() - 1);
  button.disabled = scrub.disabled = count() === 1;
  label.style.minWidth = `${times().reduce((longest, text) => Math.max(longest, text.length), 0) * 0.94}ch`;
});
watch(["scene", "plane", "time"], ({ time }) => {
  scrub.value = String(time ?? 0);
  scrub.ariaValueText = label.textContent = times()[time ?? 0];
  fillTrack(scrub);
});

// A button that has the focus only because it was clicked should not take the space bar.
let clicked = null;
document.addEventListener("pointerdown", ({ target }) => (clicked = target.closest(".button")));

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  const elsewhere = state.view !== "explore" || !state.plane || document.querySelector("dialog[open]");
  if (elsewhere || event.ctrlKey || event.metaKey || event.altKey || isTyping(event)) return;
  // A focused control keeps the keys that it has a use for.
  const pressable =
    target !== clicked && target.closest("button, summary, a, [type=checkbox], [type=radio], [role=option]");
  if (key === "Tab") clicked = null;
  if (key === " " && !pressable) {
    event.preventDefault();
    toggle();
  }
  const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (step && (target === scrub || !target.closest("input, [role=listbox]"))) {
    event.preventDefault();
    update({ playing: false, time: clamp(state.time + step * (event.shiftKey ? 10 : 1), 0, count() - 1) });
  }
});

onStart(() => byId("player").append(button, scrub, label, speed));
