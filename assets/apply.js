/* Applying the fit on screen to other data: the load dialog's second use, and the page while it shows the result. */

import { onStart, receive, send } from "./core/dash.js";
import { byId, element } from "./core/dom.js";
import { state, watch } from "./core/state.js";
import { openDataset } from "./datasets.js";
import { notify } from "./shell.js";

const online = element("input", { type: "checkbox", id: "apply-online" });
let usualWords; // the dialog's own, while it has those for applying
let refit = { id: 0 };

/** What the load dialog asks for beside the files. Null if they are to be fitted. */
export function applying() {
  const { fit, names, colours } = state;
  return usualWords ? { fit: fit?.key, names, colours, online: online.checked } : null;
}

function reword(words) {
  const dialog = byId("load-dialog");
  const places = [dialog.querySelector("h2"), byId("load-use"), byId("load-stop")];
  const before = places.map((place) => place.textContent);
  places.forEach((place, i) => (place.textContent = words[i]));
  dialog.ariaLabel = words[0];
  return before;
}

watch(["status", "opening", "asking"], ({ status, opening, asking }) => {
  byId("apply-start").disabled = status !== "fitted" || Boolean(opening || asking);
});

watch(["applied"], ({ applied }) => {
  document.documentElement.toggleAttribute("data-applied", Boolean(applied));
  for (const part of document.querySelectorAll(".settings > :not(#more-below)")) part.inert = Boolean(applied);
  if (!applied) return;
  const { told, warnings, notes } = applied;
  const doubts = warnings.map((text) => element("div", { className: "note warning", role: "alert" }, text));
  const facts = (warnings.length ? notes : [...notes, "No feature lies far from the prototypes."]).map((text) =>
    element("li", {}, text),
  );
  byId("apply-report").replaceChildren(element("p", {}, told), ...doubts, element("ul", {}, ...facts));
});

receive(
  "refit-answer",
  (answer) => answer?.id === refit.id && refit.dataset === state.dataset && openDataset(answer.key),
);
receive("refit-error", (error) => error && notify(error));

onStart(() => {
  const dialog = byId("load-dialog");
  const what = element("span", {}, element("strong", {}, "Online:"), " judge each time by the readings up to it alone");
  byId("apply-choice").append(element("label", {}, online, what));
  byId("apply-start").onclick = () => {
    usualWords ??= reword(["Apply to other data", "Apply the model", "Cancel"]);
    dialog.classList.add("applying");
    dialog.showModal();
  };
  dialog.addEventListener("close", () => {
    if (dialog.open) return;
    if (usualWords) reword(usualWords);
    usualWords = null;
    dialog.classList.remove("applying");
  });
  byId("apply-refit").onclick = () => send("refit-request", (refit = { id: refit.id + 1, dataset: state.dataset }));
});
