// The page: starting it, and joining the form to the views.

import { Problem, apiKey, json, send } from "./api.js";
import { loadCatalogue } from "./catalogue.js";
import { byId } from "./dom.js";
import { currentDraft, loadJob, request, startEditor } from "./editor.js";
import { placed } from "./form/request.js";
import { alertWith, focusView, showView, viewOnShow } from "./stage.js";
import { showComparison } from "./views/compare.js";
import { chooseFiles, holdsUpRun, openUpload, readFiles, setAside, showFiles } from "./views/files.js";
import { showJobs } from "./views/jobs.js";
import { showResult, shownJob } from "./views/result.js";
import { sketchNow, sketchSoon } from "./views/sketch.js";

const markStale = () => (byId("stale").hidden = !shownJob() || shownJob().id === currentDraft().jobId);

function formChanged({ isEdit }) {
  markStale();
  if (isEdit) sketchSoon();
  else sketchNow();
}

function follow(job) {
  showResult(job, () => currentDraft().form.refresh());
  markStale();
  focusView();
}

async function run(event) {
  event.preventDefault();
  alertWith("");
  if (byId("run").ariaDisabled || holdsUpRun()) return;
  const [draft, wanted] = [currentDraft(), request()];
  if (!wanted) return;
  sketchNow();
  const [held, name] = [JSON.stringify(draft.form.read()), draft.name.trim()];
  byId("run").ariaDisabled = "true";
  try {
    const job = await send("POST", `v1/${wanted.kind}${name && `?${new URLSearchParams({ name })}`}`, wanted.body);
    if (draft === currentDraft() && JSON.stringify(draft.form.read()) === held) Object.assign(draft, { isEdited: false, jobId: job.id });
    follow(job);
  } catch (problem) {
    if (!problem.errors?.length || draft !== currentDraft()) throw problem;
    draft.form.showErrors(placed(wanted, problem.errors));
  } finally {
    byId("run").ariaDisabled = null;
  }
}

async function openJob(id) {
  if (id === shownJob()?.id) return showView("result", id);
  const job = await json(`v1/jobs/${id}`);
  if (location.hash !== `#${id}`) return;
  setAside();
  loadJob(job);
  follow(job);
}

/** Shows what the address names. */
async function route() {
  const [first, ...rest] = location.hash.slice(1).split("/");
  const ids = rest.filter((part) => /^[0-9a-f]{32}$/.test(part));
  alertWith("");
  if (/^[0-9a-f]{32}$/.test(first)) await openJob(first);
  else if (first === "result") showView("result", shownJob()?.id ?? "result");
  else if (first === "jobs") await showJobs();
  else if (first === "files") await showFiles();
  else if (["scan", "pattern"].includes(first) && ids.length) await openUpload(first, ids[0]);
  else if (first === "compare" && ids.length === 2) await showComparison(ids);
  else showView("sketch", "");
  if (viewOnShow() !== "sketch") focusView();
}

async function start() {
  await loadCatalogue();
  byId("key-form").hidden = true;
  document.querySelector("main").hidden = document.querySelector("nav").hidden = false;
  if (!currentDraft()) {
    document.body.dataset.view = "sketch";
    startEditor({ onChange: formChanged, onUpload: chooseFiles });
    showResult();
  }
  await route();
}

addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof Problem)) return;
  event.preventDefault();
  if (event.reason.status !== 401) return alertWith(event.reason.message);
  alertWith(apiKey.get() ? "That key is not right." : "");
  document.querySelector("main").hidden = document.querySelector("nav").hidden = true;
  byId("key-form").hidden = false;
  byId("key").focus();
});
// Until there is a form, start() has yet to follow the address.
addEventListener("hashchange", () => currentDraft() && route());
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  if (!document.querySelector("main").hidden) readFiles([...event.dataTransfer.files]);
});
byId("key-form").addEventListener("submit", async (event) => {
  event.preventDefault();
  apiKey.set(byId("key").value.trim());
  await start();
});
byId("request").addEventListener("submit", run);
byId("stale").querySelector("button").addEventListener("click", () => {
  loadJob(shownJob());
  focusView();
});
start();
