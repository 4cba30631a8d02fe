/* "Load your data": the uploads and the choices made about them. view.js draws this state. */

import { applying } from "../apply.js";
import { onStart, receive, send } from "../core/dash.js";
import { byId, element } from "../core/dom.js";
import { state } from "../core/state.js";
import { openDataset } from "../datasets.js";
import { upload } from "../runtime.js";
import { notify } from "../shell.js";
import { openProject } from "../export/project.js";
import { addNameFields, drawName, openRenamed } from "./name.js";
import { drawLoad, drawReading, drawUpload } from "./view.js";

const AT_ONCE = 3;
const blank = () => ({ files: [], options: {}, name: "", preview: null, failure: null });

let load = blank();
let last = null; // the load that was fitted, kept so that it can be adjusted
let turn = 0;
let reading = null; // {fraction, use, applies} while the server reads
let discard = [];
let apply = null; // the fit to apply, as of the click: the dialog may be closed while the server reads

function draw() {
  drawLoad({ ...load, reading, canRestore: Boolean(last) }, actions);
  drawName(load);
}
const isWaiting = (file) => !file.id && !file.error;

function ask(use = false) {
  const ids = load.files.map((file) => file.id).filter(Boolean);
  turn += 1;
  load.failure = reading = null;
  if (!load.files.some(isWaiting)) {
    if (ids.length) reading = { fraction: 0, use, applies: use && Boolean(apply) };
    else load.preview = null;
    send("load-request", { turn, ids, options: load.options, name: load.name, use, apply, discard });
    discard = [];
  }
  draw();
}

/** The server keeps what it read for the preview, so a reading under way is awaited and not begun again. */
function use() {
  apply = applying();
  if (!reading) return ask(true);
  reading.use = true;
  draw();
}

function rename(name) {
  turn += 1;
  send("load-request", { turn, rename: state.dataset, name });
}

function drop(file) {
  file.upload?.abort();
  if (file.id) discard.push(file.id);
  load.files = load.files.filter((other) => other !== file);
  const roles = Object.entries(load.options.roles ?? {});
  put("roles", Object.fromEntries(roles.filter(([part]) => !`${part}/`.startsWith(`${file.name}/`))));
}

function put(option, value) {
  const isEmpty = value === null || value === "" || (typeof value === "object" && !Object.keys(value).length);
  if (isEmpty) delete load.options[option];
  else load.options[option] = value;
}

function add(sources) {
  const project = sources.find((source) => /\.fnjm$/i.test(source.name));
  if (project) return openProject(project);
  for (const source of sources) {
    // A file of the same name is a corrected copy.
    load.files.filter((file) => file.name === source.name).forEach(drop);
    load.files.push({ source, name: source.name, size: source.size, fraction: 0 });
  }
  sendFiles();
}

function sendFiles() {
  const waiting = load.files.filter(isWaiting);
  for (const file of waiting.slice(0, AT_ONCE).filter((file) => !file.upload)) {
    file.upload = upload(file.source, (fraction) => drawUpload(Object.assign(file, { fraction })));
    file.upload
      .then(({ id }) => (file.id = id))
      .catch((error) => (file.error = error.message))
      .then(() => load.files.includes(file) && sendFiles());
  }
  ask();
}

const actions = {
  set(changes) {
    for (const [option, value] of Object.entries(changes)) put(option, value);
    ask();
  },
  remove(file) {
    drop(file);
    sendFiles();
  },
  retry: (file) => add([file.source]),
  reread: () => ask(),
};

/** The files of a drop, with those in dropped folders. */
async function filesIn(entry, inFolder) {
  if (entry.isFile) {
    if (inFolder && /^[._~]|^readme|^licen[cs]e|\.(md|pdf|png|py)$/i.test(entry.name)) return [];
    const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
    const isOtherJson = /\.json$/i.test(file.name) && !/"Feature(Collection)?"/.test(await file.slice(0, 4096).text());
    return inFolder && isOtherJson ? [] : [file];
  }
  if (inFolder) return [];
  const reader = entry.createReader();
  const found = [];
  for (let batch; (batch = await new Promise((resolve) => reader.readEntries(resolve))).length;) {
    for (const inner of batch) found.push(...(await filesIn(inner, true)));
  }
  return found;
}

onStart(() => {
  const dialog = byId("load-dialog");
  const input = element("input", { type: "file", multiple: true, hidden: true, id: "load-input" });
  byId("load-drop").append(input);
  addNameFields((name) => (load.name = name), rename);
  input.onchange = () => {
    add([...input.files]);
    input.value = "";
  };
  const clicks = {
    "load-browse": () => input.click(),
    "load-use": use,
    "load-stop": () => finish(reading?.use && apply && load.preview ? {} : { failure: "Reading was stopped." }),
    "load-clear": () => {
      load.files.forEach(drop);
      load = blank();
      ask();
    },
    "load-restore": () => {
      [load, last] = [last, null];
      draw();
    },
  };
  for (const [id, handler] of Object.entries(clicks)) byId(id).addEventListener("click", handler);

  // Files dropped anywhere come here; the browser would otherwise leave the page to show them.
  const hasFiles = (event) =>
    event.dataTransfer?.types.includes("Files") && !document.querySelector("dialog[open]:not(#load-dialog)");
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    dialog.classList.add("dragging");
  });
  document.addEventListener("dragleave", (event) => event.relatedTarget || dialog.classList.remove("dragging"));
  document.addEventListener("drop", async (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    dialog.classList.remove("dragging");
    if (!dialog.open) dialog.showModal();
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const found = items.map((item) =>
      item.webkitGetAsEntry()?.isDirectory ? filesIn(item.webkitGetAsEntry()) : item.getAsFile(),
    );
    const folder = items.length === 1 && items[0].webkitGetAsEntry();
    if (folder && folder.isDirectory && !load.files.length) load.name = folder.name;
    add((await Promise.all(found)).flat());
  });
  draw();
});

function finish(changes) {
  turn += 1;
  reading = null;
  Object.assign(load, changes);
  draw();
}

receive("load-answer", (answer) => {
  if (answer?.turn !== turn) return;
  if (answer.renamed) return openRenamed(answer.renamed);
  if (!answer.key) {
    const isAwaited = reading?.use && !answer.preview?.error;
    finish({ preview: answer.preview ?? null });
    if (isAwaited) ask(true);
    return;
  }
  discard.push(...(last?.files ?? []).map((file) => file.id).filter(Boolean));
  [last, load] = [load, blank()];
  finish({});
  openDataset(answer.key);
});
receive("load-failure", (failure) => {
  if (!failure) return;
  if (!load.files.length) {
    byId("load-dialog").close();
    notify(failure); // a renaming failed, and there is no preview to say so in
  }
  finish({ failure });
  send("load-failure", null); // or the same message would not be passed on twice
});
receive("load-progress", (fraction) => {
  if (reading && fraction) drawReading(Object.assign(reading, { fraction }));
});
