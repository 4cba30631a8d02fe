/* Opening a saved project. */

import { receive, send } from "../core/dash.js";
import { element } from "../core/dom.js";
import { openDataset } from "../datasets.js";
import { upload } from "../runtime.js";
import { exportActions, exportStatus } from "./menu.js";

const picker = element("input", { type: "file", accept: ".fnjm" });
let wanted = null;

export const openProject = async (file) => {
  for (const dialog of document.querySelectorAll("dialog[open]")) dialog.close();
  const progress = (done) => exportStatus(`Opening ${file.name}… ${done < 1 ? `${Math.round(100 * done)}%` : ""}`);
  progress(0);
  try {
    wanted = await upload(file, progress);
    send("project-upload", wanted);
  } catch (error) {
    exportStatus(error.message, true);
  }
};

picker.onchange = () => {
  if (picker.files.length) openProject(picker.files[0]);
  picker.value = ""; // so that the same file can be chosen again
};
exportActions.open = () => picker.click();

receive("project-opened", (opened) => {
  if (!opened || opened.id !== wanted?.id) return;
  exportStatus();
  openDataset(opened.key, opened.settings, opened.names, opened.colours);
});
receive("project-error", (error) => {
  if (!error) return;
  exportStatus(error, true);
  send("project-error", null); // or the same message would not be passed on twice
});
