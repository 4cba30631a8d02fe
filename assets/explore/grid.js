/* Explore's λ grid. It starts once the fit is on screen, and stops while the view is hidden. */

import { onStart, receive, send } from "../core/dash.js";
import { byId, element } from "../core/dom.js";
import { model } from "../core/models.js";
import { state, update, watch, watchIn } from "../core/state.js";
import { latest } from "../core/tools.js";
import { gridOff } from "../address.js";
import { numberInput } from "../controls.js";
import { applySettings } from "../sidebar/settings.js";
import { mapDrawn } from "./map.js";

const AXES = { lambda_t: "Time λT", lambda_s: "Space λS" };
let range = {}; // the axes whose ends the user has typed
const ends = {};
/** @type {any} */
let grid = { id: 0, status: "idle" };
let drawnFor; // the dataset whose scores the figure holds
let drawnAs; // the figure on the page, as JSON

function change(changes) {
  grid = { ...grid, ...changes };
  update({ grid });
}

function start() {
  change({ id: grid.id + 1, status: "running" });
  send("explore-grid-request", {
    id: grid.id,
    dataset: state.dataset,
    settings: state.settings,
    around: state.preset.around,
    range: structuredClone(range),
    asked: grid.asked,
  });
}

/** Unless it is asked for, the server leaves out what would take long. */
function ask() {
  change({ asked: true });
  start();
}

function stop(status) {
  if (grid.status === "running") send("explore-grid-stop", grid.id);
  change({ id: grid.id + 1, status });
}

/** Keep the grid in step with everything but the two smoothings. */
function follow() {
  if (!state.settings) return;
  const others = Object.entries(state.settings).filter(([name]) => !(name in AXES));
  const signature = JSON.stringify([state.dataset, others.sort(), state.preset.around, range]);
  if (signature !== grid.signature) {
    stop(gridOff || state.applied ? "idle" : "due");
    change({ signature, drawn: null, error: null, asked: false });
  }
  if (state.view !== "explore" && grid.status === "running") stop("due");
  if (state.view === "explore" && grid.status === "due" && state.status === "fitted" && state.plane) start();
}
watch(["preset"], () => (range = {}));
watch(["settings", "view", "status", "plane"], follow);

const isAwaited = (drawn) => drawn?.id === grid.id && grid.status !== "done";
receive("explore-grid-partial", (drawn) => isAwaited(drawn) && change({ drawn, status: "running" }));
receive("explore-grid-result", (drawn) => {
  if (!isAwaited(drawn)) return;
  // A new id, as the last partial may come after the result.
  if (drawn.exact < drawn.total) change({ id: grid.id + 1, drawn: drawn.done ? drawn : null, status: "stopped" });
  else change({ drawn, status: "done" });
});
receive("explore-grid-error", (error) => error && grid.status === "running" && change({ status: "failed", error }));
receive("explore-grid", (click) => click && grid.drawn && applySettings(gridPoint(click.points[0])));

/** The two smoothings of a clicked point of `components.lambda_grid.grid_figure`. */
export const gridPoint = ({ text }) => {
  const [lambda_t, lambda_s] = text.split(" ").map(Number);
  return { lambda_t, lambda_s };
};

/** Where a value lies along an axis, between points if need be; null outside it. */
function place(values, value) {
  const upper = values.findIndex((known) => known >= value);
  if (upper <= 0) return values[0] === value ? 0 : null;
  return upper - (values[upper] - value) / (values[upper] - values[upper - 1]);
}

const draw = latest(async () => {
  await mapDrawn();
  if (!grid.drawn) return;
  const { figure, axes } = grid.drawn;
  drawnFor = state.dataset;
  const value = (name) => (state.settings[name] === "auto" ? state.result?.chosen[name] : state.settings[name]);
  const [x, y] = Object.keys(AXES).map((name) => place(axes[name], value(name)));
  const mark = x === null || y === null ? { x: [], y: [] } : { x: [x], y: [y] };
  const data = figure.data.map((trace) => (trace.name === "current" ? { ...trace, ...mark } : trace));
  // An estimate stays as it is while the exact scores are counted, and redrawing it would slow them.
  const json = JSON.stringify([data, figure.layout]);
  if (json !== drawnAs) dash_clientside.set_props("explore-grid", { figure: structuredClone({ ...figure, data }) });
  drawnAs = json;
});
watchIn("explore", ["grid", "plane"], draw);

const button = (label, onclick) => element("button", { className: "button small", onclick }, label);
const actions = {
  stop: button("Stop", () => stop("stopped")),
  resume: button("Resume", ask),
  exact: button("Make it exact", ask),
  best: button("Use the best", () => applySettings(grid.drawn.best)),
};
const summary = element("span");

function footer({ status, drawn }) {
  if (status === "done" && !drawn.best) return [drawn.why_none];
  if (status === "done") return [`Best: λT ${drawn.best.lambda_t}, λS ${drawn.best.lambda_s}`, actions.best];
  if (drawn?.estimate && status === "stopped") return [drawn.estimate, actions.exact];
  if (drawn?.estimate && status === "running") {
    return [`${drawn.estimate} Exact: ${drawn.exact} of ${drawn.total}…`, actions.stop];
  }
  if (status === "running") return [drawn ? `Scored ${drawn.done} of ${drawn.total}…` : "Starting…", actions.stop];
  return status === "stopped" && drawn ? [`Stopped at ${drawn.done} of ${drawn.total}.`, actions.resume] : [""];
}

function cover({ status, drawn, error }) {
  const shown = (kind, text, label) =>
    element("div", { className: `state ${kind}` }, element("p", {}, text), button(label, ask));
  if (status === "failed") return [shown("failed", error, "Try again")];
  if (drawn) return [];
  if (["due", "running"].includes(status)) {
    // Until the first scores come, those of other settings stay, dimmed. Those of other data must not.
    return drawnFor === state.dataset ? [] : [element("div", { className: "state" }, "The grid follows the fit.")];
  }
  const cost = status === "stopped" ? "It takes 121 fits, which here may be many minutes." : "It takes 121 fits.";
  return [shown("empty", `Score each pair of smoothings to see which suits the data. ${cost}`, "Compute the grid")];
}

watch(["grid"], () => {
  const [text, action] = footer(grid);
  const card = byId("grid-card");
  card.dataset.grid = grid.status;
  card.classList.toggle("stale", !grid.drawn);
  summary.textContent = text;
  for (const candidate of Object.values(actions)) candidate.hidden = candidate !== action;
  byId("grid-state").replaceChildren(...cover(grid));
  byId("grid-menu").hidden = model().own_scale;
  byId("grid-question").textContent = model().question;
  for (const [name, inputs] of Object.entries(ends)) {
    const axis = range[name] ?? grid.drawn?.axes[name] ?? [0, 1];
    inputs.forEach((input, end) => input === document.activeElement || (input.value = axis.at(-end)));
  }
});

onStart(() => {
  byId("grid-footer").append(summary, ...Object.values(actions));
  for (const [name, label] of Object.entries(AXES)) {
    ends[name] = ["from", "to"].map((word) =>
      numberInput({ "aria-label": `Grid: ${label} ${word}`, min: 0 }, () => {
        range[name] = ends[name].map((input) => input.valueAsNumber);
        follow();
      }),
    );
    byId("grid-range").append(element("span", {}, label), ends[name][0], "to", ends[name][1]);
  }
});
