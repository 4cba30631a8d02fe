/* What lies below the first screen. Nothing there is computed until it is scrolled into view. */

import { onStart, receive, send } from "../core/dash.js";
import { byId } from "../core/dom.js";
import { state, update, watch, watchIn } from "../core/state.js";
import { chosenRegime } from "./chosen.js";
import { goTo } from "./colouring.js";
import { showTimes } from "./heatmap.js";
import { reveal } from "./reveal.js";

const isConfirmed = ({ fit, result }) => fit && fit.key === result?.key;

/** Send a request, unless it is the one last sent to that store. */
const sent = {};
function ask(store, request) {
  const signature = JSON.stringify(request);
  if (signature !== (sent[store] ?? "null")) send(store, request);
  sent[store] = signature;
}

watchIn("explore", ["fit", "names", "colours", "node", "belowSeen"], ({ fit, names, colours, node, belowSeen }) => {
  byId("node-hint").hidden = node !== null;
  if (node === null || !fit) ask("node-request", null);
  else if (belowSeen && isConfirmed(state)) ask("node-request", { fit: fit.key, node, names, colours });
});

let periods = null; // the two to compare, once the user has chosen: where each starts and stops

function askForDetails() {
  const { fit, names, colours, belowSeen } = state;
  if (belowSeen && isConfirmed(state))
    ask("details-request", { fit: fit.key, names, colours, regime: chosenRegime(), periods });
}

function compare() {
  const ends = ["before-start", "before-stop", "after-start", "after-stop"];
  const chosen = ends.map((end) => dash_component_api.getLayout(`period-${end}`).props.value);
  const backwards = chosen[0] >= chosen[1] || chosen[2] >= chosen[3];
  byId("periods-error").textContent = backwards ? "A period ends before it begins. Move one of its ends." : "";
  if (backwards) return;
  periods = chosen;
  askForDetails();
}

watchIn("explore", ["fit", "names", "colours", "regime", "belowSeen"], askForDetails);
receive("details-error", (error) => {
  if (!error) return;
  delete sent["details-request"];
  const failed = {
    namespace: "dash_html_components",
    type: "Div",
    props: { className: "state failed", children: error },
  };
  dash_clientside.set_props("findings", { children: failed });
  dash_clientside.set_props("details", { children: [] });
});

watch(["scene"], ({ scene, node }) => {
  const options = scene.nodes.map((label, value) => ({ label, value }));
  dash_clientside.set_props("node-search", { options, value: node });
  if (sent["details-request"])
    for (const id of ["findings", "details"]) dash_clientside.set_props(id, { children: [] });
  delete sent["details-request"];
  periods = null;
});
watch(["node"], ({ node }) => dash_clientside.set_props("node-search", { value: node }));
receive("node-search", (node = null) => state.scene && node !== state.node && update({ node, members: null }));

// An episode belongs to one regime of one fit.
watch(["result", "regime"], () => update({ members: null }));

// At once: the node's charts are about to appear on the way, and would make a smooth scroll fall short.
const showMap = () => byId("map-card").scrollIntoView({ block: "end" });

/** A card's buttons say what to show: data-typical, or data-node with -time, -members, -from and -to. */
function follow({ target }) {
  if (target.id === "periods-compare") return compare();
  const { typical } = target.closest("[data-typical]")?.dataset ?? {};
  if (typical) {
    update({ typical, members: null, playing: true });
    return showMap();
  }
  const link = target.closest("[data-node]") ?? target.closest("tr")?.querySelector("[data-time]");
  if (!link) return;
  const { node, time, members, from, to } = link.dataset;
  update({ node: Number(node), members: members?.split(" ").map(Number) ?? null });
  if (!time) return byId("node-card").scrollIntoView({ behavior: "smooth", block: "nearest" });
  goTo(Number(time));
  if (from) showTimes(Number(from), Number(to));
  showMap();
}

onStart(() => {
  byId("more-below").onclick = () => reveal("below");
  byId("below").addEventListener("click", follow);
  const seen = (entries) => update({ belowSeen: entries.at(-1).isIntersecting });
  new IntersectionObserver(seen, { rootMargin: "0px 0px -8px 0px" }).observe(byId("below"));
});
