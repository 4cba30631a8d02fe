/* What lies below the first screen. Nothing there is computed until it is scrolled into view. */

import { onStart, receive, send } from "../core/dash.js";
import { byId } from "../core/dom.js";
import { state, update, watch, watchIn } from "../core/state.js";
import { sleep } from "../core/tools.js";
import { chosenRegime } from "./chosen.js";

const isConfirmed = ({ fit, result }) => fit && fit.key === result?.key;

/** Send a request, unless it is the one last sent to that store. */
const sent = {};
function ask(store, request) {
  const signature = JSON.stringify(request);
  if (signature !== (sent[store] ?? "null")) send(store, request);
  sent[store] = signature;
}

watchIn("explore", ["fit", "names", "node", "belowSeen"], ({ fit, names, node, belowSeen }) => {
  byId("node-hint").hidden = node !== null;
  if (node === null || !fit) ask("node-request", null);
  else if (belowSeen && isConfirmed(state)) ask("node-request", { fit: fit.key, node, names });
});

function askForDetails() {
  const { fit, names, belowSeen } = state;
  if (belowSeen && isConfirmed(state)) ask("details-request", { fit: fit.key, names, regime: chosenRegime() });
}
watchIn("explore", ["fit", "names", "regime", "belowSeen"], askForDetails);
receive("details-error", (error) => {
  if (!error) return;
  delete sent["details-request"];
  const failed = {
    namespace: "dash_html_components",
    type: "Div",
    props: { className: "state failed", children: error },
  };
  dash_clientside.set_props("details", { children: failed });
});

watch(["scene"], ({ scene, node }) => {
  const options = scene.nodes.map((label, value) => ({ label, value }));
  dash_clientside.set_props("node-search", { options, value: node });
  if (sent["details-request"]) dash_clientside.set_props("details", { children: [] });
  delete sent["details-request"];
});
watch(["node"], ({ node }) => dash_clientside.set_props("node-search", { value: node }));
receive("node-search", (node = null) => state.scene && node !== state.node && update({ node, members: null }));

// An episode belongs to one regime of one fit.
watch(["result", "regime"], () => update({ members: null }));

function follow({ target }) {
  const link = target.closest("[data-node]") ?? target.closest("#episodes tr")?.querySelector("[data-node]");
  if (!link) return;
  const { node, time, members } = link.dataset;
  update({ node: Number(node), members: members?.split(" ").map(Number) ?? null });
  if (!time) return byId("node-card").scrollIntoView({ behavior: "smooth", block: "nearest" });
  update({ time: Number(time), playing: false });
  // At once: the node's charts are about to appear on the way, and would make a smooth scroll fall short.
  byId("map-card").scrollIntoView({ block: "end" });
}

/** Scroll to a card, which may have to be computed first. */
export const reveal = async (id) => {
  if (!byId(id)) byId("details").scrollIntoView();
  for (let tries = 0; !byId(id) && tries < 100; tries++) await sleep(100);
  byId(id)?.scrollIntoView({ behavior: "smooth" });
};

onStart(() => {
  byId("more-below").onclick = () => reveal("below");
  byId("below").addEventListener("click", follow);
  const seen = (entries) => update({ belowSeen: entries.at(-1).isIntersecting });
  new IntersectionObserver(seen, { rootMargin: "0px 0px -8px 0px" }).observe(byId("below"));
});
