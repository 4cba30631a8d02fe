/* The regime cards. A click colours the map by that regime; its name and its values can be typed over. */

import { onStart } from "../core/dash.js";
import { byId, element } from "../core/dom.js";
import { state, update, watch } from "../core/state.js";
import { clamp } from "../core/tools.js";
import { reveal } from "./reveal.js";
import { chosenRegime } from "./chosen.js";
import { prototypeValue } from "./pins.js";

function rename(regime, name) {
  const names = state.result.regimes.map((_, k) => state.renamed[state.names.length]?.[k] ?? "");
  names[regime] = name.trim();
  update({ renamed: { ...state.renamed, [names.length]: names } });
}

/** Every card shows the same features, as many as fit on the fullest, and says how many more there are. */
function trim() {
  const lists = [...byId("regimes").querySelectorAll("dl")];
  const total = lists[0]?.children.length;
  const show = (count) => {
    for (const list of lists) {
      [...list.children].forEach((item, i) => (item.hidden = i >= count));
      Object.assign(list.parentElement.lastChild, { hidden: count === total, textContent: `+${total - count}` });
    }
  };
  const fitting = (list) =>
    [...list.children].filter((item) => !item.hidden && item.offsetTop + item.offsetHeight / 2 < list.clientHeight);
  show(total);
  // Twice, since the count takes room too.
  for (const _ of [1, 2]) show(Math.max(1, Math.min(...lists.map((list) => fitting(list).length))));
}

function card({ name: usual, description, colour, share, prototype }, regime) {
  const name = element("input", {
    className: "regime-name",
    maxLength: 60,
    spellcheck: false,
    placeholder: usual,
    title: "Type to rename",
    "aria-label": `Name of regime ${regime + 1}`,
    onchange: () => rename(regime, name.value),
    onblur: () => (name.value = state.names?.[regime] ?? ""),
    onkeydown: ({ key }) => {
      if (key === "Escape") name.value = state.names[regime];
      if (key === "Escape" || key === "Enter") name.blur();
    },
  });
  const values = prototype.map((entry) => prototypeValue(entry, regime));
  const more = element("button", {
    className: "button link small",
    title: "See every feature",
    hidden: true,
    onclick: () => reveal("regime-table"),
  });
  const made = element(
    "section",
    {
      className: "regime result",
      onclick: ({ target }) =>
        target.closest("input, .prototype, .pin") || update({ regime, dominant: false, reading: null }),
    },
    element(
      "header",
      {},
      element("span", { className: "regime-number" }, `${regime + 1}`),
      name,
      element("span", { className: "verdict", hidden: true }),
      element("span", { className: "share" }, element("strong", {}, share), element("span", {}, " of the time")),
    ),
    element(
      "div",
      { className: "regime-body", title: description },
      element("dl", {}, ...values),
      values.length < 5 && description !== `${usual}.` && element("p", {}, description),
      more,
    ),
  );
  made.style.setProperty("--colour", colour);
  return made;
}

/** Many regimes make the row scroll. `scrollIntoView` would scroll the page as well. */
function bringIntoView({ parentElement: row, offsetLeft, offsetWidth }) {
  row.scrollLeft = clamp(row.scrollLeft, offsetLeft + offsetWidth - row.clientWidth, offsetLeft);
}

watch(["result"], ({ result }) => {
  byId("regimes").replaceChildren(...(result?.regimes.map(card) ?? []));
  trim();
});
watch(["result", "names", "regime", "dominant"], ({ names, dominant }) => {
  for (const [regime, made] of [...byId("regimes").children].entries()) {
    made.querySelector("input").value = names[regime];
    if (made.classList.toggle("chosen", !dominant && regime === chosenRegime())) bringIntoView(made);
  }
});
watch(["result", "stability"], ({ result, stability }) => {
  for (const [regime, { verdict, told }] of (stability?.[result?.key] ?? []).entries()) {
    const words = { className: `verdict ${verdict}`, textContent: verdict, title: told, hidden: false };
    Object.assign(byId("regimes").children[regime].querySelector(".verdict"), words);
  }
});
onStart(() => new ResizeObserver(() => requestAnimationFrame(trim)).observe(byId("regimes")));
