// The list of jobs: searching it, and choosing two to compare.

import { json } from "../api.js";
import { hasEnded, jobTitle, kindTitle } from "../catalogue.js";
import { byId, debounced, element, fill, turns } from "../dom.js";
import { focusView, showView, viewOnShow } from "../stage.js";
import { counted, fileNames, moment } from "../words.js";
import { leadingValue } from "./answer.js";
import { lifetime, renew } from "./records.js";
import { jobChanged } from "./result.js";

const PAGE = 25;
const begin = turns();
/** The ids of the jobs to compare, which outlast a search. */
const chosen = new Set();
let cursor;

function offerComparison() {
  byId("compare-chosen").disabled = chosen.size !== 2;
  byId("compare-chosen").textContent = chosen.size === 2 ? "Compare the two" : `Tick two to compare${chosen.size ? ` (${chosen.size} ticked)` : ""}`;
}

function row(job) {
  const title = jobTitle(job);
  const facts = [kindTitle(job), job.files.length > 0 && fileNames(job.files), moment(job.created_at)].filter((fact) => fact && fact !== title);
  const marks = [leadingValue(job), job.warnings.length > 0 && (job.summary ? counted(job.warnings.length, "warning") : "")].filter(Boolean);

  function changed(next) {
    jobChanged(job.id, next);
    if (next) return renew(node, row(next));
    node.remove();
    tick(false);
    focusView();
  }

  function tick(isOn) {
    chosen[isOn ? "add" : "delete"](job.id);
    offerComparison();
  }

  /** An unfinished job is watched for as long as it is in view. */
  async function watch() {
    if (!node.isConnected || viewOnShow() !== "jobs") return;
    const next = await json(`v1/jobs/${job.id}`).catch((problem) => (problem.status === 404 ? undefined : job));
    if (!node.isConnected) return;
    if (next?.status === job.status) setTimeout(watch, 1500);
    else changed(next);
  }

  const box = element("input", { type: "checkbox", "aria-label": `Compare: ${title}`, checked: chosen.has(job.id), disabled: job.status !== "succeeded", onchange: () => tick(box.checked) });
  const status = element("span", { class: `status ${job.status}` }, job.status);
  const about = element("div", {}, element("a", { href: `#${job.id}` }, title), element("p", { class: "note" }, facts.join(" · ")), element("p", { class: "marks" }, status, marks.join(" · ")));
  const node = element("li", {}, box, about, lifetime("job", job, title, changed));
  if (!hasEnded(job)) setTimeout(watch, 1500);
  return node;
}

/** The service looks through only so many jobs for one page, so a search may take several. */
async function list({ isOlder }) {
  const [isLatest, name, found] = [begin(), byId("search").value.trim(), []];
  let next = isOlder ? cursor : undefined;
  do {
    const page = await json(`v1/jobs?${new URLSearchParams({ limit: PAGE, ...(name && { name }), ...(next && { cursor: next }) })}`);
    if (!isLatest()) return;
    found.push(...page.jobs);
    next = page.next_cursor;
  } while (next && !found.length);
  cursor = next;
  fill(byId("job-list"), ...(isOlder ? byId("job-list").children : []), ...found.map(row));
  byId("older").hidden = !cursor;
  byId("jobs-note").textContent = byId("job-list").hasChildNodes() ? "" : name ? "No job has that in its name or its files’ names." : "No jobs yet.";
}

export async function showJobs() {
  showView("jobs", "jobs");
  offerComparison();
  await list({ isOlder: false });
}

byId("search").addEventListener("input", debounced(() => list({ isOlder: false }), 200));
byId("older").addEventListener("click", () => list({ isOlder: true }));
byId("compare-chosen").addEventListener("click", () => {
  location.hash = `compare/${[...chosen].join("/")}`;
  chosen.clear();
});
