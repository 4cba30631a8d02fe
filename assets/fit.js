/* Asking for a fit whenever the settings change. Only the answer to the newest request is shown. */

import { onStart, receive, send } from "./core/dash.js";
import { byId, element } from "./core/dom.js";
import { state, update, watch } from "./core/state.js";
import { recent } from "./core/tools.js";
import { open } from "./datasets.js";
import { Identities, recoloured } from "./explore/identity.js";

const seen = recent(60);
let newest = { id: 0 };

/** By what is looked for: other regimes are meant, so other names. */
let identities = new Map();
let following = null;
watch(["scene"], () => ([identities, following] = [new Map(), null]));
watch(["renamed"], ({ renamed, result, colours }) => {
  if (result) for (const [k, colour] of colours.entries()) following.typed[colour] = renamed[colours.length]?.[k] ?? "";
});

/** What changes when a fit is shown. Its regimes take over the colours and names of those like them. */
function showing(answer) {
  if (answer.key === state.result?.key) return {};
  const { look_for } = state.preset;
  if (!identities.has(look_for)) identities.set(look_for, new Identities());
  following = identities.get(look_for);
  const colours = following.follow(answer, state.result ? null : state.colours);
  const shown = { result: recoloured(answer, colours), colours };
  if (!state.result) {
    for (const [k, colour] of colours.entries()) following.typed[colour] = state.renamed[colours.length]?.[k] ?? "";
    return shown;
  }
  const chosen = colours.indexOf(state.colours[state.regime]);
  const renamed = { [colours.length]: colours.map((colour) => following.typed[colour] ?? "") };
  return { ...shown, renamed, regime: chosen < 0 ? null : chosen };
}

function request() {
  const { dataset, settings } = state;
  const signature = JSON.stringify([dataset, Object.entries(settings).sort()]);
  newest = { id: newest.id + 1, signature };
  // A result seen before shows at once. The server is asked all the same: it may have let the fit go.
  const result = seen.get(signature);
  update(result ? { ...showing(result), status: "fitted", error: null } : { status: "fitting", error: null });
  send("fit-request", { id: newest.id, dataset, settings });
}
watch(["settings"], request);

receive("fit-result", (answer) => {
  if (answer?.id !== newest.id) return;
  const { key, settings, regimes } = answer;
  const fit = key === state.fit?.key ? state.fit : { key, dataset: state.dataset, settings, n_regimes: regimes.length };
  seen.set(newest.signature, answer);
  if (answer.stability) update({ stability: { ...state.stability, [key]: answer.stability } });
  update({ ...showing(answer), fit, status: "fitted", error: null });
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
    fitted: `${state.applied ? "Applied to" : "Fitted"} ${scene?.size}`,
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
