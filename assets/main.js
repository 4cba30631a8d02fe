/*
 * The page's one entry. A module runs after those that it imports, and otherwise in this order,
 * which is also the order in which watchers of the state run.
 */

import "./runtime.js";
import "./controls.js";
import "./shell.js";
import { open, openDataset } from "./datasets.js";
import "./fit.js"; // before whatever shows the regimes' names, which it derives
import "./address.js";
import { applySettings } from "./sidebar/settings.js";
import "./sidebar/controls.js";
import "./sidebar/look.js";

import "./explore/below.js";
import { mapDrawn } from "./explore/map.js";
import { heatmapDrawn } from "./explore/heatmap.js";
import "./explore/colouring.js";
import "./explore/grid.js";
import "./explore/player.js";
import "./explore/regimes.js";
import "./explore/snapshots.js";

import "./tune.js";
import "./simulation.js";

import "./export/menu.js";
import "./export/figures.js";
import "./export/animation.js";
import "./export/project.js";
import "./load/dialog.js";
import "./apply.js";

import { byId } from "./core/dom.js";
import { state, update } from "./core/state.js";

// For the browser tests, the benchmarks and the console. Scripts import what they need.
Object.assign(window, { fnjm: { applySettings, byId, heatmapDrawn, mapDrawn, open, openDataset, state, update } });
