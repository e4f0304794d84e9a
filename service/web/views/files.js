// Reading dropped files, asking what they do not say, and listing the stored ones.

import { json } from "../api.js";
import { button, byId, element, fill, fold, turns } from "../dom.js";
import { currentDraft } from "../editor.js";
import { focusOn } from "../form/shell.js";
import { focusView, showView, toTop } from "../stage.js";
import { startFrom } from "../starting.js";
import { fileNames, moment, worded } from "../words.js";
import { askedFor, optionsForm } from "./questions.js";
import { lifetime, renew } from "./records.js";
import { uploadView } from "./upload.js";

const TYPES = ["scan", "pattern"];
const [readTurn, listTurn] = [turns(), turns()];
/** Files that are being read or were refused. Until they are settled, Run would compute something else. */
let unsettled;
let shownId;
/** What the file dialog was opened for. */
let wish = {};

function clearUpload() {
  shownId = undefined;
  fill(byId("upload"));
}

/** Gives up on any files that are not settled. */
export function setAside() {
  readTurn();
  unsettled = undefined;
  fill(byId("reading"));
}

/** Whether files stand in the way of Run. If so, they are brought into view. */
export function holdsUpRun() {
  if (!unsettled) return false;
  showView("files", "files");
  toTop();
  unsettled.textContent = "Nothing was run, since this file is not read yet.";
  focusOn(byId("reading"));
  return true;
}

function showUnsettled(heading, ...content) {
  unsettled = element("p", { class: "error", role: "alert" });
  fill(byId("reading"), element("div", { class: "question" }, element("h2", { tabindex: -1 }, heading), unsettled, ...content));
  showView("files", "files");
  toTop();
}

function giveUp() {
  setAside();
  focusView();
}

const optionsFor = (attempt, asked, ...buttons) => optionsForm(attempt.type, asked, attempt.options, (options) => read({ ...attempt, options }), ...buttons);

function showRefusal(attempt, problem) {
  const asked = askedFor(attempt.type, problem);
  const form = optionsFor(attempt, asked, button("Go on without it", giveUp));
  const message = !problem.errors.length && element("p", { role: "alert" }, form.retell(problem.message));
  showUnsettled(`${fileNames(attempt.files.map(({ name }) => name))} ${asked.length ? "needs an answer" : "was not read"}`, message, form.node);
  if (problem.errors.length) form.showErrors(problem.errors);
  else if (asked.length) focusOn(form.node.querySelector(".field:not(details *)"));
  else byId("reading").querySelector("h2").focus();
}

function showUpload(type, upload, attempt) {
  const lacksFrequency = attempt && type === "scan" && upload.planes.some((plane) => plane.frequency_hz === null);
  const use = () => {
    if (!JSON.stringify(currentDraft().form.read()).includes(upload.id)) startFrom(type, upload);
    showView("sketch", "");
    byId("kind").focus();
  };
  const onDelete = () => {
    clearUpload();
    currentDraft().form.refresh();
    location.hash = "files";
  };
  const question = lacksFrequency && element("div", { class: "question" }, element("p", {}, "The file does not say its frequency."), optionsFor(attempt, ["frequency_hz"]).node);
  const top = [question, element("div", { class: "actions" }, button(`Compute with this ${type}`, use))];
  const bottom = [attempt && !question && fold("Read it another way", () => [optionsFor(attempt, []).node])];
  shownId = upload.id;
  showView("files", `${type}/${upload.id}`);
  toTop();
  fill(byId("upload"), ...uploadView(type, upload, { top, bottom, onDelete }));
  focusView();
}

/** An attempt is { files, type, options, take }. Its options belong to these files alone. */
async function read(attempt) {
  const { files, type, options, take } = attempt;
  const [isLatest, body] = [readTurn(), new FormData()];
  for (const file of files) body.append("file", file);
  clearUpload();
  showUnsettled(`Reading ${fileNames(files.map(({ name }) => name))}…`, element("div", { class: "actions" }, element("progress", { "aria-label": "Reading" }), button("Go on without it", giveUp)));
  let upload;
  try {
    upload = await json(`v1/${type}s?${new URLSearchParams(options)}`, { method: "POST", body });
  } catch (problem) {
    if (!isLatest()) return;
    return problem.code === "far_field_pattern" && type === "scan" && !take ? read({ files, type: "pattern", options: {} }) : showRefusal(attempt, problem);
  }
  if (!isLatest()) return;
  setAside();
  if (!take?.(upload)) startFrom(type, upload);
  currentDraft().form.refresh();
  showUpload(type, upload, attempt);
  await listUploads();
}

/** `take(upload)` puts it in the field that asked for it, and says whether that is still there. */
export const readFiles = (files, { type = "scan", take } = {}) => files.length && read({ files, type, options: {}, take });

export function chooseFiles(type, take) {
  wish = { type, take };
  byId("chooser").click();
}

function row(type, entry) {
  const title = fileNames(entry.files);

  function changed(next) {
    if (next) return renew(node, row(type, { ...entry, expires_at: next.expires_at }));
    node.remove();
    if (entry.id === shownId) {
      clearUpload();
      showView("files", "files");
    }
    currentDraft().form.refresh();
    focusView();
  }

  const about = element("div", {}, element("a", { href: `#${type}/${entry.id}` }, title), element("p", { class: "note" }, `${worded(type)} · ${moment(entry.created_at)}`));
  const node = element("li", {}, about, lifetime(type, entry, title, changed));
  return node;
}

async function listUploads() {
  const isLatest = listTurn();
  const lists = await Promise.all(TYPES.map(async (type) => (await json(`v1/${type}s`))[`${type}s`].map((entry) => [type, entry])));
  const newestFirst = lists.flat().sort(([, one], [, other]) => Date.parse(other.created_at) - Date.parse(one.created_at));
  if (isLatest()) fill(byId("uploads"), ...newestFirst.map(([type, entry]) => row(type, entry)));
}

export async function showFiles() {
  clearUpload();
  showView("files", "files");
  await listUploads();
}

export async function openUpload(type, id) {
  const address = `${type}/${id}`;
  if (id === shownId) showView("files", address);
  else {
    const upload = await json(`v1/${type}s/${id}`);
    if (location.hash !== `#${address}`) return;
    setAside();
    showUpload(type, upload);
  }
  await listUploads();
}

byId("choose").addEventListener("click", () => chooseFiles());
byId("chooser").addEventListener("change", ({ target }) => {
  readFiles([...target.files], wish);
  // Otherwise the same file could not be chosen twice.
  [target.value, wish] = ["", {}];
});
