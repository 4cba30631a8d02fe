/* Tune: clicks that set the sliders, and the hand-over from a job to the stores that are drawn. */

import { receive, send } from "./core/dash.js";
import { byId } from "./core/dom.js";
import { watch } from "./core/state.js";
import { applySettings } from "./sidebar/settings.js";
import { gridPoint } from "./explore/grid.js";

// Dash holds a callback back while a job that writes one of its inputs runs, and progress would never show.
receive("search-done", (search) => search && send("search-state", search));
receive("tune-scores-done", (scores) => scores && send("tune-scores", scores));

const scores = () => dash_component_api.getLayout("tune-scores").props.data;
const settingsAt = {
  "tune-grid": (point) => gridPoint(point),
  "tune-phi": ({ x }) => ({ phi: x }),
  "tune-regimes": ({ x }) => ({ n_regimes: x }),
};
for (const [graph, read] of Object.entries(settingsAt)) {
  receive(graph, (click) => {
    if (!click) return;
    dash_clientside.set_props(graph, { clickData: null });
    applySettings(read(click.points[0]));
  });
}

document.addEventListener("click", ({ target }) => {
  const chosen = target.closest("#search-best [data-settings]");
  if (chosen) applySettings(JSON.parse(chosen.dataset.settings));
});

let opened = false;
watch(["dataset"], () => {
  if (!opened) return void (opened = true);
  for (const stop of ["search-cancel", "tune-scores-stop"].map(byId)) if (!stop.hidden) stop.click();
  if (scores()) send("tune-scores", null);
  dash_clientside.set_props("search-error", { children: null });
});
