// What a finished job and an upload show.

import { call, download } from "./api.js";
import { button, element, labelOf } from "./dom.js";

const MOST_PLANES = 12;
const isRecord = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
const isComplex = (value) => isRecord(value) && "re" in value && "im" in value;
const isEmpty = (value) => value === null || (Array.isArray(value) && !value.length);

function text(value) {
  if (typeof value === "number") {
    const rounded = Number(value.toPrecision(5));
    const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
    return plain ? String(rounded) : rounded.toExponential();
  }
  if (isComplex(value)) return `${text(value.re)} ${value.im < 0 ? "−" : "+"} j${text(Math.abs(value.im))}`;
  if (Array.isArray(value)) return value.map(text).join(", ");
  if (typeof value === "boolean") return value ? "yes" : "no";
  return value ?? "–";
}

function view(value) {
  const nested = (part) => isRecord(part) && !isComplex(part);
  if (nested(value)) {
    const rows = Object.entries(value).filter(([, part]) => !isEmpty(part));
    const row = ([name, part]) => element("tr", {}, element("th", { scope: "row" }, labelOf(name)), element("td", {}, view(part)));
    return element("table", {}, ...rows.map(row));
  }
  if (!Array.isArray(value) || !nested(value[0])) return text(value);
  const names = Object.keys(value[0]).filter((name) => value.some((row) => !isEmpty(row[name])));
  const head = element("tr", {}, ...names.map((name) => element("th", { scope: "col" }, labelOf(name))));
  const rows = value.map((row) => element("tr", {}, ...names.map((name) => element("td", {}, view(row[name])))));
  return element("table", {}, head, ...rows);
}

const scrolling = (content) => element("div", { class: "scroll", tabindex: 0 }, content);
const warnings = (entries) => entries.map(({ message }) => element("p", { class: "warning" }, message));

/** Plain values in one table, and each nested part under its own heading. */
function summary(values) {
  const isPart = ([, value]) => [value].flat().some((part) => isRecord(part) && !isComplex(part));
  const entries = Object.entries(values);
  return [
    element("h3", {}, "Summary"),
    view(Object.fromEntries(entries.filter((entry) => !isPart(entry)))),
    ...entries.filter(isPart).flatMap(([name, part]) => [element("h3", {}, labelOf(name)), scrolling(view(part))]),
  ];
}

/** A link as seen from the page, which holds under any proxy's prefix. */
const relative = (link) => link.slice(link.lastIndexOf("/v1/") + 1);

/** Of a job or a scan. */
function figures(owner, what) {
  const image = element("img", { alt: "" });
  const path = (name, format) => `${relative(owner.links.figures[name])}.${format}`;
  let shown;

  async function show(name) {
    shown = name;
    for (const choice of choices) choice.setAttribute("aria-pressed", choice.textContent === name);
    const picture = await (await call(path(name, "png"))).blob();
    if (shown !== name) return;
    URL.revokeObjectURL(image.src);
    image.src = URL.createObjectURL(picture);
    image.alt = `Figure ${name} of this ${what}`;
  }

  const choices = owner.figures.map((name) => button(name, () => show(name)));
  const save = (format) => button(`Save as ${format.toUpperCase()}`, () => download(path(shown, format), `${shown}.${format}`));
  show(owner.figures[0]);
  return [
    element("div", { class: "actions", role: "group", "aria-label": "Figures" }, ...choices),
    element("figure", {}, image),
    element("div", { class: "actions" }, save("png"), save("svg")),
  ];
}

const downloads = (owner, stem, formats) =>
  formats.map((format) => button(format.toUpperCase(), () => download(`${relative(owner.links.result)}?format=${format}`, `${stem}.${format}`)));

export function jobOutcome(job) {
  if (job.error) return [element("p", { class: "error" }, job.error.message)];
  if (job.status !== "succeeded") return [];
  const stem = `${job.kind}-${job.id.slice(0, 8)}`;
  const files = downloads(job, stem, ["npz", "mat", "json"]);
  const tables = Object.entries(job.links.tables).map(([name, link]) =>
    button(`CSV of ${name}`, () => download(relative(link), `${stem}-${name}.csv`)),
  );
  const hasWeights = Object.values(job.links.tables).some((link) => /[=,]weights(,|$)/.test(link));
  const weights = Object.entries(hasWeights ? { ports: "Port table", hfss: "HFSS sources" } : {}).map(([format, label]) =>
    button(label, () => download(`${relative(job.links.result)}?format=${format}`, `${stem}-${format}.csv`)),
  );
  return [
    ...warnings(job.warnings),
    ...figures(job, `${job.kind} job`),
    element("h3", {}, "Download"),
    element("div", { class: "actions" }, ...files, ...tables, ...weights),
    ...summary(job.summary),
  ];
}

export const fileNames = (names) => (names.length > 3 ? `${names[0]} and ${names.length - 1} more` : names.join(", "));

/** A scan as it was measured, in the place of a job's result. */
export function scanPictures(scan) {
  return [
    ...figures(scan, "scan"),
    ...(scan.peaks.length ? [element("h3", {}, "Peaks"), scrolling(view(scan.peaks))] : []),
    element("h3", {}, "Download"),
    element("div", { class: "actions" }, ...downloads(scan, `scan-${scan.id.slice(0, 8)}`, ["npz", "mat", "json", "csv"])),
  ];
}

export function scanOutcome(scan) {
  const bullets = (title, lines) =>
    lines.length ? [element("h3", {}, title), element("ul", {}, ...lines.map((line) => element("li", {}, line)))] : [];
  const planes = scan.planes.slice(0, MOST_PLANES).map(({ field, components, frequency_hz, z_m, points, has_phase }) => ({
    field: components.map((axis) => (axis === "level" ? axis : (field ?? "") + axis)), frequency_hz, z_m, points, phase: has_phase,
  }));
  const more = scan.planes.length - planes.length;
  return [
    element("h3", {}, `${fileNames(scan.names)}, read as ${scan.format}`),
    scrolling(view(planes)),
    ...(more ? [element("p", { class: "hint" }, `${more} more planes follow.`)] : []),
    ...warnings(scan.warnings),
    ...bullets("Understood", scan.understood),
    ...bullets("Assumed", scan.assumed),
  ];
}
