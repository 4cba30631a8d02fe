/* The browser's side of the server: uploads, and a notice bar for whatever goes wrong on the way. */

import { dashConfig, url } from "./core/dash.js";
import { sleep } from "./core/tools.js";

const NO_ANSWER = "The server does not answer. Check your connection, then try again.";
const COMPILING = "Compiling the solver. This happens only the first time, and takes up to a minute.";
const PAUSES = [200, 500, 1000, 2000]; // ms before each new attempt at a request that got no answer
const LONGEST_POLL = 30000;

// The notice bar

const failures = new Map(); // a callback's outputs -> {message, retry}
const compiling = new Set(); // the callbacks that wait for the compiler
let bar, drawn;

function add(parent, tag, text, onClick) {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  if (onClick) element.addEventListener("click", onClick);
  return element;
}

function draw() {
  const latest = [...failures.values()].pop();
  const message = latest ? latest.message : compiling.size ? COMPILING : "";
  if (message === drawn || (!message && !bar)) return;
  drawn = message;
  bar?.remove();
  if (!message) return;
  // All that lies outside an open modal dialog is inert, so the bar goes inside it.
  const dialog = document.querySelector("dialog:modal");
  dialog?.addEventListener("close", () => bar.isConnected && document.body.append(bar), { once: true });
  bar = add(dialog || document.body, "div", "");
  bar.id = "notice";
  bar.className = latest ? "failed" : "waiting";
  bar.setAttribute("role", latest ? "alert" : "status");
  add(bar, "span", message);
  if (!latest) return;
  if (latest.retry) add(bar, "button", "Try again", () => dismiss(true)).className = "button primary";
  add(bar, "button", "Close", () => dismiss(false)).className = "button";
}

function dismiss(again) {
  const retries = [...failures.values()].map((failure) => failure.retry).filter(Boolean);
  failures.clear();
  draw();
  if (again) retries.forEach((retry) => retry());
}

// Callbacks. Dash leaves a job spinning when a poll fails, and says nothing of any failed request.

const plainFetch = window.fetch.bind(window);
const calls = new Map(); // a callback's outputs -> its newest call
let turns = 0;

function begin(body) {
  const { id: store, value } = body.inputs.find((input) => String(input.id).startsWith("retry-")) ?? {};
  const last = calls.get(body.output);
  // A job that is tried again must see the trigger of the attempt that failed.
  if (last && String(body.changedPropIds) === `${store}.data`) body.changedPropIds = last.changed;
  const call = { turn: ++turns, changed: body.changedPropIds, store, error: value?.error };
  call.ended = new Promise((resolve) => (call.end = resolve));
  calls.set(body.output, call);
  last?.end(call.ended);
  failures.delete(body.output);
  return call;
}

function setError({ error }, message) {
  if (error) window.dash_clientside.set_props(error.id, { [error.property]: message });
}

function tryAgain(call) {
  if (!call.store) return location.reload(); // the address holds the data and the settings
  setError(call, null);
  window.dash_clientside.set_props(call.store, { data: { error: call.error, turn: ++turns } });
}

async function persist(address, options, isPoll) {
  for (const pause of [...PAUSES, null]) {
    try {
      const signal = isPoll ? AbortSignal.timeout(LONGEST_POLL) : undefined;
      const response = await plainFetch(address, { ...options, signal });
      const text = await response.text();
      const notice = JSON.parse(response.headers.get("X-FNJM-Notice"));
      if (notice || response.status < 500) return { status: response.status, text, notice: notice || {} };
    } catch {
      if (pause === null) break;
    }
    await sleep(pause);
  }
  return { status: 0, notice: { message: NO_ANSWER, retry: true } };
}

const jobs = new Map(); // a job's handle -> the call that started it

async function callBack(address, options) {
  const body = JSON.parse(options.body);
  const handle = new URL(address, location.href).searchParams.get("job");
  const call = jobs.get(handle) || begin(body);
  if (!handle && call.store) {
    address += `${address.includes("?") ? "&" : "?"}turn=${call.turn}`;
    options = { ...options, body: JSON.stringify(body) };
  }
  const { status, text, notice } = await persist(address, options, Boolean(handle));
  const answer = status === 200 && call.store ? JSON.parse(text) : {};
  const goesOn = status === 200 && Boolean(call.store) && answer.response === undefined;
  if (answer.job) jobs.set(answer.job, call);
  if (!goesOn) jobs.delete(handle);
  if (call.store && calls.get(body.output) !== call) {
    // Overtaken. If it ended now, Dash would undo the newer call's `running` outputs.
    if (answer.job) return new Response(text);
    jobs.delete(handle);
    await call.ended;
    return new Response(null, { status: 204 });
  }
  if (!goesOn) call.end();
  if (notice.compiling) compiling.add(body.output);
  else compiling.delete(body.output);
  if (notice.message || status >= 400) {
    const message = notice.message || "The server refused the request. Reload the page.";
    failures.set(body.output, { message, retry: notice.retry && (() => tryAgain(call)) });
    if (status !== 200) setError(call, message);
  }
  draw();
  return status === 200 ? new Response(text) : new Response(null, { status: 204 });
}

window.fetch = (address, options) =>
  String(address).includes("_dash-update-component") ? callBack(address, options) : plainFetch(address, options);

window.addEventListener("pagehide", () => {
  if (jobs.size) navigator.sendBeacon(url(`leave?endId=${dashConfig().end_id}`));
});

// Uploads

export function upload(file, onProgress) {
  const request = new XMLHttpRequest();
  const brokeOff = () => new Error(`The upload of ${file.name} broke off. Check your connection and try again.`);
  const cancelled = () => Object.assign(new Error("The upload was cancelled."), { name: "AbortError" });
  let aborted = false;

  async function send() {
    const check = await plainFetch(url(`upload/check?size=${file.size}`), { method: "POST" })
      .then((response) => response.json())
      .catch(() => Promise.reject(brokeOff()));
    if (check.refusal) throw new Error(`${file.name}: ${check.refusal}`);
    if (aborted) throw cancelled();
    await new Promise((resolve, reject) => {
      request.open("POST", url("upload"));
      request.setRequestHeader("X-File-Name", encodeURIComponent(file.name));
      request.setRequestHeader("Content-Type", "application/octet-stream");
      request.upload.onprogress = (event) => onProgress?.(event.total ? event.loaded / event.total : 1);
      request.onload = resolve;
      request.onerror = () => reject(brokeOff());
      request.onabort = () => reject(cancelled());
      request.send(file);
    });
    if (request.status === 200) return JSON.parse(request.responseText);
    if (request.getResponseHeader("X-FNJM-Notice")) throw new Error(`${file.name}: ${request.responseText}`);
    throw request.status === 413 ? new Error(`${file.name} is too large for this site's proxy.`) : brokeOff();
  }

  const abort = () => {
    aborted = true;
    request.abort();
  };
  return Object.assign(send(), { abort });
}
