/* Tune: clicks that set the sliders, and the hand-over from a job to the stores that are drawn. */

import { receive, send } from "./core/dash.js";
import { byId } from "./core/dom.js";
import { state, update, watch, watchIn } from "./core/state.js";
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
  const chosen = target.closest("#view-tune [data-settings]");
  if (chosen) applySettings(JSON.parse(chosen.dataset.settings));
});

const show = (id, shown) => dash_clientside.set_props(id, { hidden: !shown });
const clear = (id) => dash_clientside.set_props(id, { children: null });

receive("stability-done", (done) => done && update({ stability: { ...state.stability, [done.key]: done.stability } }));
watchIn("tune", ["fit", "names", "colours", "stability"], ({ fit, result, names, colours }) => {
  // The server is asked again once the refits are done, since it then has more to show.
  const checked = Boolean(state.stability?.[fit?.key]);
  if (!fit || fit.key === result?.key) send("stability-request", fit && { fit: fit.key, names, colours, checked });
});
watch(["fit"], () => {
  if (!byId("stability-busy").hidden) byId("stability-cancel").click();
  for (const id of ["stability-error", "distinct-error"]) if (byId(id).textContent) clear(id);
  if (!byId("distinct-start").hidden) show("distinct-start", false);
});
document.addEventListener("click", ({ target }) => {
  if (target.id === "stability-start") clear("stability-error");
  if (target.id === "distinct-start") show("distinct-start", false);
  if (target.id !== "distinct-cancel") return;
  // What is on show belongs to an earlier fit.
  ["tune-distinct", "tune-features"].forEach(clear);
  show("distinct-start", true);
});

let opened = false;
watch(["dataset"], () => {
  if (!opened) return void (opened = true);
  for (const stop of ["search-cancel", "tune-scores-stop"].map(byId)) if (!stop.hidden) stop.click();
  if (scores()) send("tune-scores", null);
  dash_clientside.set_props("search-error", { children: null });
});
