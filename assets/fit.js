/* Asking for a fit whenever the settings change. Only the answer to the newest request is shown. */

import { onStart, receive, send } from "./core/dash.js";
import { byId, element } from "./core/dom.js";
import { state, update, watch } from "./core/state.js";
import { recent } from "./core/tools.js";
import { open } from "./datasets.js";

const seen = recent(60);
let newest = { id: 0 };

function request() {
  const { dataset, settings } = state;
  const signature = JSON.stringify([dataset, Object.entries(settings).sort()]);
  newest = { id: newest.id + 1, signature };
  // A result seen before shows at once. The server is asked all the same: it may have let the fit go.
  const result = seen.get(signature);
  update(result ? { result, status: "fitted", error: null } : { status: "fitting", error: null });
  send("fit-request", { id: newest.id, dataset, settings });
}
watch(["settings"], request);

receive("fit-result", (answer) => {
  if (answer?.id !== newest.id) return;
  const { key, settings, regimes } = answer;
  const result = key === state.result?.key ? state.result : answer;
  const fit = key === state.fit?.key ? state.fit : { key, dataset: state.dataset, settings, n_regimes: regimes.length };
  seen.set(newest.signature, result);
  update({ result, fit, status: "fitted", error: null });
});
receive("fit-error", (error) => error && update({ status: "failed", error }));

watch(["result", "renamed"], ({ result, renamed }) => {
  const names = result?.regimes.map(({ name }, k) => renamed[result.regimes.length]?.[k] || name) ?? null;
  if (JSON.stringify(names) !== JSON.stringify(state.names)) update({ names });
});

watch(["status", "opening", "asking", "error", "result", "scene"], ({ opening, asking, result, scene }) => {
  const status = opening ? (opening.error ? "failed" : "opening") : asking ? "fitting" : state.status;
  const error = opening?.error ?? (status === "failed" && state.error);
  const stale = result ? " The last result is shown." : "";
  document.documentElement.dataset.status = status;
  byId("fit-status").textContent = {
    opening: "Opening the data…",
    fitting: "Fitting…",
    fitted: `Fitted ${scene?.size}`,
    cancelled: `Cancelled.${stale}`,
    failed: `No fit.${stale}`,
  }[status];
  const notes = error ? [error] : (result?.warnings ?? []);
  const look = { className: `note ${error ? "error" : "warning"}`, role: "alert" };
  byId("fit-warnings").replaceChildren(...notes.map((text) => element("div", look, text)));
});

onStart(() => {
  byId("fit-cancel").addEventListener("click", () => {
    newest = { id: newest.id + 1 };
    update({ status: "cancelled" });
  });
  byId("fit-retry").onclick = () => (state.opening ? open(state.opening.request) : request());
});
