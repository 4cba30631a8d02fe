/* What the state says of the chosen regime and of a node. */

import { state } from "../core/state.js";

export const shortName = (node) => state.scene.nodes[node].replace(` (${state.scene.ids[node]})`, "");

/** The chosen regime; until one is chosen, the last, which for traffic is the most congested. */
export const chosenRegime = () => {
  const last = state.result.regimes.length - 1;
  return Math.min(state.regime ?? last, last);
};

/** A node's name beside the pointer, with how much of it was measured if not all. */
export function hoverName(node) {
  const observed = state.scene.observed?.[node] ?? 100;
  return `${state.scene.nodes[node]}${observed < 100 ? ` · ${observed}% observed` : ""}`;
}
