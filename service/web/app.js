// The page: choosing a kind, uploading a scan, running a job and reopening one.

import { apiKey, json, Problem } from "./api.js";
import { byId, element } from "./dom.js";
import { buildForm } from "./form.js";
import { fileNames, jobOutcome, scanOutcome, scanPictures } from "./outcome.js";
import { asCurl, asPython } from "./snippets.js";

const FINAL = ["succeeded", "failed", "cancelled"];
const state = { kinds: [], form: undefined, uploadForm: undefined, files: [], jobId: undefined };
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

function alertWith(message) {
  byId("alert").textContent = message;
  byId("alert").hidden = !message;
  if (message) byId("alert").scrollIntoView({ block: "nearest" });
}

function showKind(name, spec) {
  const kind = state.kinds.find((entry) => entry.name === name);
  byId("kind").value = name;
  byId("about").textContent = kind.spec_schema.description;
  byId("drop").hidden = !("scan" in kind.spec_schema.properties);
  byId("snippet").hidden = true;
  byId("copied").textContent = "";
  state.form = buildForm(kind.spec_schema, spec ?? kind.example);
  byId("fields").replaceChildren(state.form.node);
}

async function run(event) {
  event.preventDefault();
  alertWith("");
  state.form.clearErrors();
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(state.form.read()) };
  try {
    const job = await json(`v1/${byId("kind").value}`, request);
    history.pushState(null, "", `#${job.id}`);
    byId("result-title").focus();
    await follow(job);
  } catch (problem) {
    if (!problem.errors?.length) throw problem;
    state.form.showErrors(problem.errors);
  }
}

function showJob(job) {
  const ended = FINAL.includes(job.status);
  const seconds = ended && job.started_at ? ` after ${((Date.parse(job.finished_at) - Date.parse(job.started_at)) / 1000).toFixed(2)} s` : "";
  byId("status").textContent = `${job.kind}: ${job.status}${seconds}${job.step ? `. ${job.step}` : ""}`;
  byId("running").hidden = ended;
  byId("progress").value = job.progress;
  byId("outcome").replaceChildren(...jobOutcome(job));
}

async function follow(job) {
  state.jobId = job.id;
  showJob(job);
  listRecent();
  while (!FINAL.includes(job.status)) {
    try {
      job = await json(`v1/jobs/${job.id}`, { headers: { Prefer: "wait=0.4" } });
    } catch (problem) {
      if (![0, 503].includes(problem.status)) throw problem;
      await pause(1000);
    }
    if (state.jobId !== job.id) return;
    showJob(job);
  }
  await listRecent();
}

async function reopen() {
  if (!/^#[0-9a-f]{32}$/.test(location.hash)) return;
  const job = await json(`v1/jobs/${location.hash.slice(1)}`);
  showKind(job.kind, job.spec);
  byId("result-title").focus();
  await follow(job);
}

async function listRecent() {
  const { jobs } = await json("v1/jobs?limit=12");
  const item = (job) =>
    element("li", {}, element("a", { href: `#${job.id}` }, `${job.kind}, ${new Date(job.created_at).toLocaleString()}`), job.status);
  byId("recent").replaceChildren(...(jobs.length ? jobs.map(item) : [element("li", {}, "None yet.")]));
}

async function upload(files) {
  if (!files.length) return;
  state.files = files;
  if (byId("drop").hidden) showKind("pws");
  state.uploadForm.clearErrors();
  byId("scan").replaceChildren("Reading…");
  const body = new FormData();
  for (const file of files) body.append("file", file);
  try {
    const scan = await json(`v1/scans?${new URLSearchParams(state.uploadForm.read())}`, { method: "POST", body });
    byId("scan").replaceChildren(...scanOutcome(scan));
    showKind("pws", specFor(scan));
    state.jobId = undefined;
    byId("running").hidden = true;
    byId("status").textContent = "The scan as it was read.";
    byId("outcome").replaceChildren(...scanPictures(scan));
  } catch (problem) {
    const names = fileNames(files.map((file) => file.name));
    byId("scan").replaceChildren(element("p", { class: "error" }, `${names}: ${problem.message}`));
    byId("upload-details").open = true;
    state.uploadForm.showErrors(problem.errors ?? []);
  }
}

/** Start from the highest peak or the first plane, and go a few steps up. */
function specFor(scan) {
  const { field, frequency_hz, z_m, dx_m, nx, ny, points, x_range_m, has_phase } = scan.planes[scan.peaks[0]?.plane ?? 0];
  const step = dx_m ?? (x_range_m[1] - x_range_m[0]) / Math.sqrt(points);
  return {
    frequency_hz: frequency_hz ?? "",
    scan: { scan_id: scan.id, z_m, field },
    heights_m: [0, 4, 9].map((steps) => (steps ? Number((z_m + steps * step).toPrecision(4)) : (z_m ?? 0))),
    method: nx * ny === points && has_phase ? "fft" : "equivalent-sources",
  };
}

async function copy(write) {
  const text = write(byId("kind").value, state.form.read());
  byId("snippet").textContent = text;
  byId("snippet").hidden = false;
  // Browsers offer the clipboard only on localhost and over HTTPS.
  const copied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
  if (!copied) getSelection().selectAllChildren(byId("snippet"));
  byId("copied").textContent = copied ? "Copied." : "Selected below: press Ctrl-C.";
  byId("snippet").scrollIntoView({ block: "nearest" });
}

async function start() {
  const [kinds, openapi] = await Promise.all([json("v1/kinds"), json("openapi.json")]);
  const parameters = openapi.paths["/v1/scans"].post.parameters;
  state.kinds = kinds;
  state.uploadForm = buildForm({ type: "object", title: "", properties: Object.fromEntries(parameters.map((p) => [p.name, p.schema])) }, {});
  byId("upload-options").replaceChildren(state.uploadForm.node);
  byId("kind").replaceChildren(...kinds.map(({ name, title }) => element("option", { value: name }, title)));
  showKind(kinds[0].name);
  alertWith("");
  byId("key-form").hidden = true;
  document.querySelector("main").hidden = false;
  await Promise.all([listRecent(), reopen()]);
}

addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof Problem)) return;
  event.preventDefault();
  if (event.reason.status !== 401) return alertWith(event.reason.message);
  alertWith(apiKey.get() ? "That key is not right." : "");
  byId("key-form").hidden = false;
  byId("key").focus();
});
addEventListener("hashchange", reopen);
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  upload([...event.dataTransfer.files]);
});
byId("key-form").addEventListener("submit", async (event) => {
  event.preventDefault();
  apiKey.set(byId("key").value.trim());
  await start();
});
byId("request").addEventListener("submit", run);
byId("kind").addEventListener("change", () => showKind(byId("kind").value));
byId("reset").addEventListener("click", () => showKind(byId("kind").value));
byId("files").addEventListener("change", () => upload([...byId("files").files]));
byId("reread").addEventListener("click", () => upload(state.files));
byId("copy-curl").addEventListener("click", () => copy(asCurl));
byId("copy-python").addEventListener("click", () => copy(asPython));
byId("cancel").addEventListener("click", () => json(`v1/jobs/${state.jobId}/cancel`, { method: "POST" }));
start();
