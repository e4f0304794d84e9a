// The form of the chosen kind. Each kind keeps its own draft.

import { json } from "./api.js";
import { SWEEP, arraysOf, kinds } from "./catalogue.js";
import { byId, element, fill, option, turns } from "./dom.js";
import { someOf } from "./form/choices.js";
import { buildForm } from "./form/form.js";
import { inputsOf, requestOf, takenApart } from "./form/request.js";
import { asCurl, asPython } from "./snippets.js";

/** By kind: { kind, form, name, keep, isEdited, jobId }, where jobId is of the job that has these very inputs. */
const drafts = new Map();
const keepTurn = turns();
let draft, displaced, listeners;

export const currentDraft = () => draft;

function show(next) {
  draft = next;
  drafts.set(draft.kind.name, draft);
  byId("kind").value = draft.kind.name;
  byId("purpose").textContent = draft.kind.purpose;
  byId("name").value = draft.name;
  byId("displaced").hidden = displaced?.kind !== draft.kind;
  fill(byId("fields"), draft.form.node);
  fill(byId("keep"));
  byId("fields").parentElement.scrollTo(0, 0);
  changed({ isEdit: false });
}

/** Fills a kind's form. Edits that were never run can be brought back. */
export function load(kindName, value, { name = "", keep = [], jobId } = {}) {
  const kind = kinds.get(kindName);
  const form = buildForm(kind.spec_schema, value ?? kind.example, { sweeps: true, upload: listeners.onUpload });
  if (drafts.get(kindName)?.isEdited) displaced = drafts.get(kindName);
  show({ kind, form, name, keep, jobId, isEdited: false });
}

export function loadJob(job) {
  const { kind, value, keep } = inputsOf(job);
  load(kind, value, { name: job.name ?? "", keep, jobId: job.id });
}

/** What a kind's form holds, or would start with. */
export const valueOf = (kind) => drafts.get(kind.name)?.form.read() ?? kind.example;

function choose(kindName) {
  if (!drafts.has(kindName)) return load(kindName);
  show(drafts.get(kindName));
  draft.form.refresh();
}

function changed({ isEdit }) {
  if (isEdit) Object.assign(draft, { isEdited: true, jobId: undefined });
  const axes = Object.values(takenApart(draft.form.read()).vary);
  const members = axes.reduce((count, axis) => count * (Array.isArray(axis) ? axis.length : axis?.count), 1);
  byId("run").textContent = !axes.length ? "Run" : members ? `Run a sweep of ${members.toLocaleString("en")}` : "Run the sweep";
  byId("keep").hidden = !axes.length;
  byId("snippet").hidden = true;
  byId("copied").textContent = "";
  if (axes.length && !byId("keep").hasChildNodes()) offerArrays();
  listeners.onChange({ isEdit });
}

/** Only a result tells which arrays a kind gives. */
async function offerArrays() {
  const [isLatest, own] = [keepTurn(), draft];
  fill(byId("keep"), "");
  const { jobs } = await json(`v1/jobs?kind=${own.kind.name}&status=succeeded&limit=1`);
  if (!isLatest() || own !== draft) return;
  const names = [...new Set([...own.keep, ...jobs.flatMap(arraysOf)])];
  const field = someOf(names, own.keep, { label: "Arrays to keep of each member" });
  field.node.addEventListener("input", () => (own.keep = field.read() ?? []));
  const advice = names.length ? "" : " To keep arrays too, first run it once with no sweep.";
  fill(byId("keep"), names.length > 0 && field.node, element("p", { class: "note" }, `A sweep keeps every number of each member’s summary.${advice}`));
}

/** What to post, unless a field cannot be read, which then says so. */
export function request() {
  const wanted = requestOf(draft.kind.name, draft.form.read(), draft.keep);
  draft.form.showErrors(wanted.errors);
  return wanted.errors.length ? undefined : wanted;
}

async function copy(write) {
  const wanted = request();
  if (!wanted) return;
  const text = write(wanted.kind, wanted.body);
  byId("snippet").textContent = text;
  byId("snippet").hidden = false;
  // Browsers offer the clipboard only on localhost and over HTTPS.
  const copied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
  if (!copied) getSelection().selectAllChildren(byId("snippet"));
  byId("copied").textContent = copied ? "Copied." : "Selected below: press Ctrl-C.";
  byId("snippet").scrollIntoView({ block: "nearest" });
}

function bringBack() {
  const back = displaced;
  displaced = undefined;
  show(back);
  byId("kind").focus();
}

/** `onChange({isEdit})` follows every change of the form, and `onUpload(type, take)` is a picker's wish for a file. */
export function startEditor(handlers) {
  listeners = handlers;
  const offered = [...kinds.values()].filter(({ name }) => name !== SWEEP);
  fill(byId("kind"), ...offered.map(({ name, title }) => option(name, title)));
  load(offered[0].name);
}

const help = ({ target }) => (byId("help").textContent = target.closest("[data-hint]")?.dataset.hint ?? "");

byId("kind").addEventListener("change", () => choose(byId("kind").value));
byId("name").addEventListener("input", () => (draft.name = byId("name").value));
byId("reset").addEventListener("click", () => load(draft.kind.name));
byId("displaced").querySelector("button").addEventListener("click", bringBack);
byId("copy-curl").addEventListener("click", () => copy(asCurl));
byId("copy-python").addEventListener("click", () => copy(asPython));
byId("request").addEventListener("focusin", help);
// A choice rebuilds its fields at "change", which follows its "input".
for (const type of ["input", "change"]) {
  byId("fields").addEventListener(type, ({ target }) => (type === "input" || target.matches("select, [type=checkbox]")) && changed({ isEdit: true }));
}
