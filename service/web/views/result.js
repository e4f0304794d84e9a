// One job: its progress, and then its answer, its figures and all its numbers.

import { json, send } from "../api.js";
import { SWEEP, hasEnded, jobTitle, kindTitle, kinds } from "../catalogue.js";
import { button, byId, element, fill, fold, turns } from "../dom.js";
import { namesIn } from "../form/schema.js";
import { focusView, pointTab, showView, toTop } from "../stage.js";
import { typed, unitOf, written } from "../units.js";
import { mountViewer } from "../viewer/index.js";
import { fileNames, moment, retold } from "../words.js";
import { answer } from "./answer.js";
import { extremes } from "./extremes.js";
import { downloads, lifetime, renew, warnings } from "./records.js";
import { details } from "./tables.js";

const begin = turns();
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
/** The job on show, with the `update` that takes its newer state, or nothing once it is deleted. */
let shown;

export const shownJob = () => shown?.job;

/** Tells the view of a change that was made elsewhere. */
export function jobChanged(id, job) {
  if (id === shown?.job.id) shown.update(job);
}

function title(job, update) {
  const node = element("div", { class: "titled" });
  const heading = element("h2", { tabindex: -1 }, jobTitle(job));
  const input = element("input", { value: job.name, maxlength: 200, "aria-label": "New name", onkeydown: ({ key }) => key === "Escape" && rest().focus() });
  const rename = button("Rename", edit, { class: "link" });
  const rest = () => fill(node, heading, rename).lastChild;

  function edit() {
    fill(node, element("form", { class: "actions", onsubmit: save }, input, element("button", {}, "Save"), button("Cancel", () => rest().focus())));
    input.select();
    input.focus();
  }

  async function save(event) {
    event.preventDefault();
    const named = await send("PUT", `v1/jobs/${job.id}/name`, { name: input.value.trim() || null });
    rest().focus();
    update(named);
  }

  rest();
  return node;
}

function header(job, update) {
  const facts = [kindTitle(job), job.files.length > 0 && fileNames(job.files), moment(job.created_at)];
  const line = element("p", { class: "note" }, facts.filter((fact) => fact && fact !== jobTitle(job)).join(" · "));
  return element("div", { class: "header" }, element("div", {}, title(job, update), line), lifetime("job", job, jobTitle(job), update));
}

function statusText(job) {
  if (!hasEnded(job)) return [job.status, job.step].filter(Boolean).join(": ");
  const seconds = job.started_at && (Date.parse(job.finished_at) - Date.parse(job.started_at)) / 1000;
  return seconds ? `${job.status} after ${written(seconds, "s")}` : job.status;
}

function summaryOf({ kind, summary }) {
  if (kind !== SWEEP) return details(summary, { isTop: true });
  return [...details({ members: summary.members, failed: summary.failed }), extremes(summary)];
}

function outcome(job) {
  const names = namesIn(kinds.get(job.kind === SWEEP ? job.spec.kind : job.kind).spec_schema);
  const inputs = fold("Inputs", () => details(job.spec, { inherited: unitOf, write: typed }));
  if (job.status !== "succeeded") return [job.error && element("p", { class: "failure", role: "alert" }, retold(job.error.message, names)), inputs];
  const viewer = element("div", { class: "viewer" });
  mountViewer(viewer, job);
  return [
    answer(job),
    ...warnings(job.warnings.map(({ message }) => retold(message, names))),
    viewer,
    ...downloads("job", job),
    element("h3", {}, "Summary"),
    ...summaryOf(job),
    inputs,
  ];
}

function view(first, onEnd) {
  const status = element("p", { id: "status", role: "status" });
  const progress = element("progress", { max: 1, "aria-label": "Progress" });
  const body = element("div");
  const state = { job: first, update };
  let [top, topText] = [element("div"), ""];

  function update(job) {
    if (shown !== state) return;
    if (!job) return showResult();
    // A reply that was under way may be older than the end.
    if (hasEnded(state.job) && !hasEnded(job)) return;
    state.job = job;
    const text = JSON.stringify([job.name, job.expires_at, hasEnded(job)]);
    if (text !== topText) [top, topText] = [renew(top, header(job, update)), text];
    Object.assign(status, { textContent: statusText(job), className: `status ${job.status}` });
    Object.assign(progress, { value: job.progress, hidden: hasEnded(job) });
    if (!hasEnded(job) || body.hasChildNodes()) return;
    fill(body, ...outcome(job));
    onEnd();
  }

  fill(byId("job"), top, element("div", { class: "actions" }, status, progress), body);
  return state;
}

/** Shows a job and follows it to its end. With none, it says so. */
export async function showResult(job, onEnd) {
  const isLatest = begin();
  if (!job) {
    shown = undefined;
    byId("stale").hidden = true;
    fill(byId("job"), element("h2", { tabindex: -1 }, "No result"), element("p", { class: "note" }, "Press Run, or open one of the jobs."));
    pointTab("result", "result");
    if (!byId("result").hidden) showView("result", "result");
    return focusView();
  }
  showView("result", job.id);
  toTop();
  shown = view(job, onEnd);
  shown.update(job);
  while (isLatest() && !hasEnded(shown.job)) {
    try {
      jobChanged(job.id, await json(`v1/jobs/${job.id}`, { headers: { Prefer: "wait=0.4" } }));
    } catch (problem) {
      if (problem.status === 404) return jobChanged(job.id);
      if (![0, 502, 503, 504].includes(problem.status)) throw problem;
      await pause(1000);
    }
  }
}
