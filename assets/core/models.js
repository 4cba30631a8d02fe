/* The models and their settings, as Python declares them in fnjm/models. */

import { byId } from "./dom.js";
import { state } from "./state.js";

let models;

/** A model's hint, question, own_scale and settings. With no name, those of the one in use, or of the first. */
export function model(name = state.settings?.model) {
  models ??= JSON.parse(byId("sidebar").dataset.models);
  return models[name] ?? Object.values(models)[0];
}

export const SMOOTHINGS = ["lambda_t", "lambda_s"];
export const same = (first, second) => JSON.stringify(first) === JSON.stringify(second);
