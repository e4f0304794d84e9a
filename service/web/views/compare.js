// Two jobs side by side: what differs in their inputs, their summaries, and their figures overlaid.

import { Problem, json, relative } from "../api.js";
import { jobTitle, kindTitle } from "../catalogue.js";
import { byId, element, fill, fold, option, turns } from "../dom.js";
import { showView } from "../stage.js";
import { fieldAt, shownUnitOf, typed, unitOf, written } from "../units.js";
import { overlayFigures } from "../viewer/index.js";
import { counted, fileNames, moment, pathTitle, worded } from "../words.js";
import { headlineOf } from "./answer.js";
import { warnings } from "./records.js";
import { isEmpty, isRecord, table, textOf, unitsOf } from "./tables.js";

const [LETTERS, LONG_LIST] = [["A", "B"], 12];
const begin = turns();

/** Each value of a tree as { label, value, unit }, by its path. An axis's ends and a phasor's parts have its unit. */
function leaves(node, units, keys = [], found = new Map()) {
  if (isRecord(node) || (Array.isArray(node) && isRecord(node[0]))) {
    for (const [key, part] of Object.entries(node)) leaves(part, unitsOf(node, units), [...keys, key], found);
  } else if (!isEmpty(node)) {
    found.set(keys.join("/"), { label: pathTitle(keys), value: node, unit: units(fieldAt(keys.join("/"))) });
  }
  return found;
}

/** For each path of either map, its entry in both. */
const paired = (maps) => [...new Set(maps.flatMap((map) => [...map.keys()]))].map((path) => maps.map((map) => map.get(path)));

const differs = ([one, other]) => JSON.stringify([one?.value].flat()) !== JSON.stringify([other?.value].flat());

function cell(entry, write) {
  if (!entry) return "–";
  const size = [entry.value].flat(2).length;
  return entry.text ?? [size > LONG_LIST ? counted(size, "value") : textOf(entry.value, entry.unit, write), entry.error].filter(Boolean).join(" ");
}

/** B less A, and as a share of A where that means something. */
function change([one, other]) {
  if (typeof one?.value !== "number" || typeof other?.value !== "number" || one.unit !== other.unit || one.value === other.value) return "";
  const [step, isLevel] = [other.value - one.value, one.unit.startsWith("dB") && !one.unit.endsWith("/m")];
  const signed = (value, unit) => (value > 0 ? "+" : "") + written(value, unit);
  if (one.unit === "%") return signed(100 * step, "points");
  const hasShare = !isLevel && one.unit !== "°" && one.value * other.value > 0 && Math.abs(step / one.value) < 100;
  return signed(step, isLevel ? "dB" : one.unit) + (hasShare ? ` (${signed(step / one.value, "%")})` : "");
}

const labelOf = (pair) => pair.find(Boolean).label;
const sideBySide = (pairs) => table(["", ...LETTERS, "B − A"], pairs, (pair) => [labelOf(pair), ...pair.map((entry) => cell(entry)), change(pair)]);

function inputs(jobs) {
  const named = (job) => {
    const found = leaves(job.spec, unitOf);
    for (const [path, entry] of found) if (path.endsWith("_id")) entry.text = `${job.files.length ? fileNames(job.files) : "id"} (${entry.value.slice(0, 8)})`;
    return new Map([["", { label: "Computation", value: kindTitle(job) }], ...found]);
  };
  const pairs = paired(jobs.map(named)).filter(differs);
  if (!pairs.length) return element("p", { class: "note" }, "The inputs are the same.");
  return table(["", ...LETTERS], pairs, (pair) => [labelOf(pair), ...pair.map((entry) => cell(entry, typed))]);
}

function figures(jobs) {
  const names = jobs[0].figures.filter((name) => jobs[1].figures.includes(name));
  if (!names.length) return [element("p", { class: "note" }, "These jobs have no figure in common.")];
  const [host, drawTurn] = [element("div", { class: "viewer" }), turns()];
  const select = element("select", { "aria-label": "Figure", onchange: draw }, ...names.map((name) => option(name, worded(name))));

  async function draw() {
    const isLatest = drawTurn();
    host.classList.add("outdated");
    const drawn = await Promise.all(jobs.map((job) => json(`${relative(job.links.figures[select.value])}?format=json`)));
    if (!isLatest()) return;
    await overlayFigures(host, drawn.map((figure, place) => ({ label: LETTERS[place], figure })));
    host.classList.remove("outdated");
  }

  draw();
  return [element("div", { class: "actions" }, select), host];
}

export async function showComparison(ids) {
  const [isLatest, address] = [begin(), `compare/${ids.join("/")}`];
  const jobs = await Promise.all(ids.map((id) => json(`v1/jobs/${id}`)));
  if (!isLatest() || location.hash !== `#${address}`) return;
  if (jobs.some((job) => job.status !== "succeeded")) throw new Problem(409, { detail: "Only jobs that have succeeded can be compared." });
  const card = (job, place) =>
    element("li", {}, element("b", {}, LETTERS[place]), element("div", {}, element("a", { href: `#${job.id}` }, jobTitle(job)), element("p", { class: "note" }, moment(job.created_at))));
  const answers = paired(jobs.map((job) => new Map(headlineOf(job).map((entry) => [entry.label, entry]))));
  const all = paired(jobs.map((job) => leaves(job.summary, shownUnitOf)));
  showView("compare", address);
  fill(
    byId("compare"),
    element("h2", { tabindex: -1 }, "Compare"),
    element("ul", { class: "compared" }, ...jobs.map(card)),
    element("h3", {}, "Inputs that differ"),
    inputs(jobs),
    element("h3", {}, "Answers"),
    sideBySide(answers),
    fold("The whole summaries", () => [sideBySide(all)], { note: `${all.filter(differs).length} of ${counted(all.length, "value")} differ` }),
    ...warnings(jobs.flatMap((job, place) => job.warnings.map(({ message }) => `${LETTERS[place]}: ${message}`))),
    element("h3", {}, "Figures"),
    ...figures(jobs),
  );
}
