/* The behaviour of the common pieces: dialogs, menus and labelled fields. */

import { byId, element } from "./core/dom.js";

const openMenus = () => document.querySelectorAll(".menu[open]");

document.addEventListener("click", ({ target }) => {
  const opener = target.closest("[data-opens]");
  if (opener) byId(opener.dataset.opens)?.showModal();
  if (target.closest("[data-closes]")) target.closest("dialog")?.close();
  for (const menu of openMenus()) {
    if (target.isConnected && (!menu.contains(target) || target.closest(".item"))) menu.open = false;
  }
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") {
    for (const menu of openMenus()) {
      menu.open = false;
      menu.querySelector("summary").focus();
    }
  }
  if (event.key === "?" && !isTyping(event) && !document.querySelector("dialog[open]")) {
    byId("help-dialog").showModal();
  }
});

export const isTyping = ({ target }) =>
  target.matches("textarea, select, [contenteditable], input:not([type=range], [type=checkbox], [type=radio])");

/** A native select with its label. `show` fills it with [value, text] pairs. */
export const select = (label, onchange) => {
  const select = element("select", { className: "input", onchange: () => onchange(select.value) });
  const field = element("label", { className: "field inline" });
  field.append(element("span", { className: "field-label" }, label), select);
  const show = (options, chosen) => {
    select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
    select.value = chosen;
  };
  return { field, show };
};

/** A number input that passes on only values it allows, and otherwise says what is wrong. */
export const numberInput = (properties, accept) => {
  const input = element("input", { type: "number", className: "input", step: "any", required: true, ...properties });
  input.onchange = () => input.reportValidity() && accept(input.valueAsNumber);
  input.onfocus = () => (input.dataset.before = input.value);
  input.onblur = () => input.validity.valid || (input.value = input.dataset.before);
  return input;
};

let labels = 0;
function labelFields() {
  const controls = ":is(input:not([type=radio], [type=checkbox]), textarea, [role=slider], .dash-dropdown, .choice)";
  for (const control of document.querySelectorAll(`div.field ${controls}:not([data-labelled])`)) {
    const label = control.closest(".field").querySelector(".field-label");
    if (!label) continue;
    label.id ||= `field-label-${++labels}`;
    const value = control.getAttribute("aria-labelledby") ?? "";
    control.setAttribute("aria-labelledby", `${label.id} ${value}`.trim());
    control.dataset.labelled = "";
  }
}

let waiting = false;
new MutationObserver((changes) => {
  if (waiting || changes.every(({ target }) => target instanceof Element && target.closest(".js-plotly-plot, #player")))
    return;
  waiting = true;
  setTimeout(() => {
    waiting = false;
    labelFields();
  }, 100);
}).observe(document.body, { childList: true, subtree: true });

/** Colour a range input's track up to its thumb, which CSS alone cannot do in every browser. */
export const fillTrack = (range) => {
  range.style.setProperty("--filled", (range.value - range.min) / (range.max - range.min) || 0);
};
