/* What the state says of the chosen regime and of a node. */

import { state } from "../core/state.js";

export const shortName = (node) => state.scene.nodes[node].replace(` (${state.scene.ids[node]})`, "");

/** The chosen regime; until one is chosen, the last, which for traffic is the most congested. */
export const chosenRegime = () => {
  const last = state.result.regimes.length - 1;
  return Math.min(state.regime ?? last, last);
};
