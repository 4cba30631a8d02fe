/* A prototype's value on a regime card. Typing over it pins it, and the pin beside it lets it go again. */

import { element } from "../core/dom.js";
import { state } from "../core/state.js";
import { notify } from "../shell.js";
import { applySettings } from "../sidebar/settings.js";

function pin(regime, feature, value) {
  const { regimes, pins } = state.result;
  const columns = new Map(Object.entries(pins));
  const column = [...(columns.get(feature) ?? regimes.map(() => null))];
  column[regime] = value;
  columns.set(feature, column);
  const left = [...columns].filter(([, values]) => values.some((it) => it !== null));
  applySettings({ pins: left.length ? Object.fromEntries(left) : null });
}

/** The page writes 1,234.5. A comma that cannot be such a separator is a decimal mark. */
export function typedNumber(text) {
  const plain = text.trim().replace("−", "-");
  const grouped = /^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(plain);
  return plain ? Number(grouped ? plain.replaceAll(",", "") : plain.replace(",", ".")) : NaN;
}

export function prototypeValue({ feature, value, exact, unit, pinned, used }, regime) {
  const units = unit && element("small", {}, ` ${unit}`);
  if (!used || exact === null) {
    const unused = { className: "unused", title: `${feature} plays no part in the fit` };
    return element("div", unused, element("dt", {}, feature), element("dd", {}, value, units));
  }
  if (state.applied) return element("div", {}, element("dt", {}, feature), element("dd", {}, value, units));
  const what = `${feature} of regime ${regime + 1}`;

  function typed() {
    const text = field.textContent.trim();
    if (text === value) return;
    const wanted = typeof exact === "string" ? text : typedNumber(text);
    if (!text || (typeof wanted === "number" && !Number.isFinite(wanted))) {
      field.textContent = value;
      if (text) notify(`${feature} holds numbers, so it cannot be pinned at “${text}”. Type a number.`);
      else if (pinned) pin(regime, feature, null);
    } else pin(regime, feature, wanted);
  }

  const field = element("span", {
    className: "prototype",
    contentEditable: "plaintext-only",
    spellcheck: false,
    role: "textbox",
    title: "Type over it to pin this value",
    "aria-label": `Prototype: ${what}`,
    onfocus: () => getSelection().selectAllChildren(field),
    onblur: typed,
    onkeydown: (event) => {
      if (event.key === "Escape") field.textContent = value;
      if (event.key !== "Escape" && event.key !== "Enter") return;
      event.preventDefault();
      field.blur();
      getSelection().removeAllRanges();
    },
  });
  field.append(value);
  const toggle = element("button", {
    className: "pin",
    tabIndex: pinned ? 0 : -1, // from the keyboard, typing pins
    title: pinned ? "Pinned. Click to let it be learned" : "Pin this value",
    "aria-label": `${pinned ? "Unpin" : "Pin"} ${what}`,
    onclick: () => pin(regime, feature, pinned ? null : exact),
  });
  toggle.classList.toggle("pinned", pinned);
  return element("div", {}, element("dt", {}, feature), element("dd", {}, field, units, toggle));
}
