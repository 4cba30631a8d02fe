/* Look for: the choice of preset, and a sentence on what it chose. */

import { onStart } from "../core/dash.js";
import { byId, element } from "../core/dom.js";
import { state, watch } from "../core/state.js";
import { select } from "../controls.js";
import { lookFor } from "./settings.js";

const PAPER = "paper";
const choice = select("Look for", lookFor);
const reason = element("span");
const plain = element("button", { className: "button link small", onclick: () => lookFor(PAPER) });
plain.append("Use the paper's settings");
const said = element("p", { id: "look-reason", role: "status" }, reason, " ", plain);

watch(["preset", "asking", "looks"], ({ preset, asking }) => {
  if (!preset) return;
  choice.show(state.looks, asking ?? preset.look_for);
  reason.textContent = preset.reason ?? "";
  said.hidden = !preset.reason;
  said.className = preset.found ? "field-help" : "note warning";
});

onStart(() => byId("look-for").append(choice.field, said));
