/* Draws the load dialog: the files with their columns, the options, and the preview. */

import { byId, element } from "../core/dom.js";

const folds = new Map(); // the title of a fold -> whether the user left it open
const bars = new WeakMap(); // a file -> its progress bar
const fields = new Map(); // an option -> the function that updates its control

const button = (label, onclick, kind = "") =>
  element("button", { type: "button", className: `button ${kind}`, onclick }, label);
const note = (kind, ...children) =>
  element("div", { className: `note ${kind}`, role: kind === "error" ? "alert" : "note" }, ...children);
const muted = (text) => element("span", { className: "muted small" }, text);
const megabytes = (size) => (size < 1e6 ? `${Math.ceil(size / 1e3)} kB` : `${(size / 1e6).toFixed(1)} MB`);

function fold(key, title, open, ...children) {
  const details = element("details", { className: "fold", open: folds.get(key) ?? open });
  details.append(element("summary", { onclick: () => folds.set(key, !details.open) }, title), ...children);
  return details;
}

function select(label, choices, chosen, onchange) {
  const made = element("select", { className: "input", "aria-label": label, onchange: () => onchange(made.value) });
  made.append(...choices.map(([value, text]) => new Option(text, value)));
  made.value = chosen;
  return made;
}

// Files

/** The options that give a column a role, and take its former one away. */
function assign(part, column, role, options) {
  const changes = {};
  for (const [other, , option] of part.columnRoles) {
    const isList = ["time_column", "continuous", "categorical", "ignore"].includes(option);
    const shown = part.columns.filter((it) => it.role === "time").map((it) => it.name);
    const held = option === "time_column" && role === "time" ? shown : [options[option] ?? []].flat();
    const kept = held.filter((name) => name !== column.name);
    if (isList) changes[option] = other === role ? [...kept, column.name] : kept;
    else changes[option] = other === role ? column.name : (kept[0] ?? null);
  }
  return changes;
}

function columnRow(part, column, options, actions) {
  const choices = part.columnRoles.map(([role, label]) => [role, label]);
  if (!choices.some(([role]) => role === column.role)) {
    choices.push([column.role, { readings: "Readings", ignore: "Not used" }[column.role] ?? "Automatic"]);
  }
  const name = column.name || "(no name)";
  return element(
    "div",
    { className: `load-column ${column.role === "ignore" ? "unused" : ""}` },
    element("span", { title: name }, name),
    element(
      "span",
      { className: "muted small", title: column.sample },
      (column.role === "ignore" && column.reason) || column.sample,
    ),
    select(`Column ${name} of ${part.name}`, choices, column.role, (role) =>
      actions.set(assign(part, column, role, options)),
    ),
  );
}

function partRows(part, file, { options, preview }, actions) {
  const choices = part.role ? preview.fileRoles : [["", "Not read"], ...preview.fileRoles];
  const setRole = (role) => actions.set({ roles: { ...options.roles, [part.name]: role } });
  const inner =
    part.name !== file.name && element("span", { className: "load-name" }, part.name.slice(file.name.length + 1));
  const role = select(`Role of ${part.name}`, choices, part.role, setRole);
  const rows = part.columns.map((column) => columnRow(part, column, options, actions));
  const isOpen = part.role === "values" && rows.length <= 6;
  const used = part.columnRoles.flatMap(([role, label]) => {
    const names = part.columns.filter((column) => column.role === role).map((column) => column.name);
    return names.length ? [`${label}: ${names.length > 3 ? `${names.length} columns` : names.join(", ")}`] : [];
  });
  const about = [part.form, part.name === file.name && megabytes(file.size)].filter(Boolean).join(" · ");
  const columns = element(
    "div",
    {},
    muted(about),
    rows.length > 0 && fold(part.name, used.join(" · ") || "Columns", isOpen, ...rows),
  );
  return { inner, role, columns };
}

function fileCard(file, load, actions) {
  const parts = file.id
    ? (load.preview?.files ?? []).filter((part) => `${part.name}/`.startsWith(`${file.name}/`))
    : [];
  const remove = button(null, () => actions.remove(file), "quiet icon icon-close");
  remove.ariaLabel = remove.title = `Remove ${file.name}`;
  const head = element("header", {}, element("strong", { className: "load-name" }, file.name), remove);
  const card = element("div", { className: "load-file" }, head);
  for (const { inner, role, columns } of parts.map((part) => partRows(part, file, load, actions))) {
    if (inner) card.append(element("header", {}, inner, role));
    else remove.before(role);
    card.append(columns);
  }
  const whole = !parts.length && load.preview?.partOf[file.name];
  if (whole) remove.before(muted(`part of ${whole}`));
  if (file.error)
    card.append(
      note(
        "error",
        file.error,
        " ",
        button("Try again", () => actions.retry(file), "small"),
      ),
    );
  else if (!file.id) {
    bars.set(file, element("progress", { value: file.fraction, "aria-label": `Upload of ${file.name}` }));
    card.append(bars.get(file));
  }
  return card;
}

// Options. Their controls are made once, so that an answer never wipes what is being typed.

const split = (text, mark) =>
  text
    .split(mark)
    .map((piece) => piece.trim())
    .filter(Boolean);
const parse = {
  names: (text) => split(text, ","),
  lists: (text) =>
    Object.fromEntries(
      split(text, ";")
        .map((pair) => pair.split("="))
        .map(([key, values = ""]) => [key.trim(), split(values, ",")]),
    ),
};

function spell(value) {
  if (Array.isArray(value)) return value.join(", ");
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (value && typeof value === "object")
    return Object.entries(value)
      .map(([key, held]) => `${key}=${spell(held)}`)
      .join("; ");
  return String(value ?? "");
}

function field({ option, label, kind, about, choices }, actions) {
  const input = element(choices ? "select" : "input", { className: "input", id: `load-option-${option}` });
  const read = () => (choices ? JSON.parse(input.value) : (parse[kind] ?? String)(input.value.trim()));
  let shown = "";
  input.onchange = () => actions.set({ [option]: read() });
  fields.set(option, (control, value) => {
    if (choices) {
      input.replaceChildren(...control.choices.map(([choice, text]) => new Option(text, JSON.stringify(choice))));
      input.value = JSON.stringify(value ?? null);
    } else {
      input.setAttribute("placeholder", control.hint);
      if (spell(value) !== shown) input.value = shown = spell(value);
    }
  });
  return element(
    "label",
    { className: "field", title: about },
    element("span", { className: "field-label" }, label),
    input,
  );
}

function drawOptions({ preview, options }, actions) {
  const box = byId("load-options");
  box.hidden = !preview;
  if (!preview) return;
  if (!fields.size) {
    const grids = preview.sections.map(({ controls }) =>
      element("div", { className: "load-fields" }, ...controls.map((it) => field(it, actions))),
    );
    box.append(grids[0], ...grids.slice(1).map((grid, i) => fold(i, preview.sections[i + 1].title, false, grid)));
  }
  for (const control of preview.sections.flatMap((section) => section.controls)) {
    fields.get(control.option)(control, options[control.option]);
  }
}

// The preview

function picture(label, box, paths) {
  const make = (tag, attributes) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  };
  const svg = make("svg", { role: "img", "aria-label": label, ...box });
  svg.append(...paths.map((attributes) => make("path", attributes)));
  return svg;
}

const graphPicture = ({ size, outlines, edges, nodes, dot }) =>
  picture("The graph", { class: "load-graph", viewBox: `-40 -40 ${size[0] + 80} ${size[1] + 80}` }, [
    { class: "outlines", d: outlines },
    { class: "edges", d: edges },
    { class: "nodes", d: nodes, "stroke-width": dot },
  ]);

function gapPicture(shares) {
  const most = Math.max(...shares);
  const d = shares.map((share, i) => (share ? `M${i} 1h0.85v${-Math.max(share / most, 0.06)}h-0.85z` : "")).join("");
  const label = `Missing readings over time, at most ${(100 * most).toPrecision(most < 0.995 ? 2 : 3)}%`;
  const box = { class: "load-gaps", viewBox: `0 0 ${shares.length} 1`, preserveAspectRatio: "none" };
  return element("div", {}, muted(label), picture(label, box, [{ d }]));
}

function result({ preview, failure, options }, actions) {
  const again = button("Read again", actions.reread, "small");
  const chosen = Object.entries(options).map(([option, value]) => {
    const undo = button(
      `${preview?.labels[option] ?? option}: ${spell(value)} ×`,
      () => actions.set({ [option]: null }),
      "small",
    );
    return Object.assign(undo, { title: "Undo this choice" });
  });
  const choices =
    chosen.length > 0 && element("div", { className: "row load-chosen" }, muted("Your choices"), ...chosen);
  if (failure) return [note("error", failure, element("div", { className: "row" }, again)), choices];
  if (!preview) return [element("div", { className: "state busy" }, element("p", {}, "The preview appears here."))];
  const buttons = (list, kind = "") => list.map(([label, changes]) => button(label, () => actions.set(changes), kind));
  const answers = buttons(preview.choices);
  const offered = (text) => Object.hasOwn(preview.offers, text);
  const remark = (kind, text) =>
    note(kind, text, offered(text) && element("div", { className: "row" }, ...buttons(preview.offers[text], "small")));
  const facts = preview.facts.flatMap(([label, text]) => [element("dt", {}, label), element("dd", {}, text)]);
  const notes = preview.notes.filter((text) => !offered(text)).map((text) => element("li", {}, text));
  return [
    preview.error &&
      note(answers.length ? "warning" : "error", preview.error, element("div", { className: "row" }, ...answers)),
    choices,
    ...preview.cautions.map((text) => remark("warning", text)),
    ...preview.notes.filter(offered).map((text) => remark("info", text)),
    facts.length > 0 && element("dl", { className: "load-facts" }, ...facts),
    preview.graph && graphPicture(preview.graph),
    preview.gaps && gapPicture(preview.gaps),
    notes.length > 0 && element("ul", { className: "load-notes muted small" }, ...notes),
  ];
}

export const drawUpload = (file) => bars.has(file) && (bars.get(file).value = file.fraction);
export const drawReading = ({ fraction, use, applies }) => {
  const doing = applies ? "Applying" : use ? "Loading" : "Reading";
  byId("load-status").textContent = `${doing}… ${Math.round(100 * fraction)}%`;
};

export const drawLoad = (load, actions) => {
  const { files, preview, failure, reading } = load;
  const dialog = byId("load-dialog");
  const sending = files.filter((file) => !file.id && !file.error).length;
  const problem = failure || !preview || preview.error;
  const state = !files.length ? "empty" : sending || reading ? "busy" : problem ? "failed" : "ready";
  const focused = dialog.contains(document.activeElement) && document.activeElement.ariaLabel;
  const isNews = state === "failed" && dialog.dataset.state !== state;
  dialog.dataset.state = state;
  byId("load-files").replaceChildren(...files.map((file) => fileCard(file, load, actions)));
  drawOptions(load, actions);
  const pane = byId("load-preview");
  pane.replaceChildren(...(state === "failed" && !preview && !failure ? [] : result(load, actions)).filter(Boolean));
  pane.classList.toggle("dimmed", state === "busy" && Boolean(preview));
  if (isNews) pane.firstElementChild?.scrollIntoView({ block: "nearest" });
  if (focused) [...dialog.querySelectorAll("select")].find((it) => it.ariaLabel === focused)?.focus();
  byId("load-status").textContent = sending ? `Uploading, ${sending} to go…` : "";
  if (reading) drawReading(reading);
  // A click that ends the typing of an option must still count, so reading does not disable the button.
  byId("load-use").disabled = state === "empty" || state === "failed" || sending > 0 || Boolean(reading?.use);
  byId("load-stop").hidden = !reading;
  byId("load-clear").hidden = !files.length;
  byId("load-restore").hidden = files.length > 0 || !load.canRestore;
};
