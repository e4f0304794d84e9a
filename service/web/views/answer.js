// The few numbers that answer a job, as its kind's headline names them.

import { SWEEP, kinds } from "../catalogue.js";
import { element } from "../dom.js";
import { joined, parts, shownUnitOf, written } from "../units.js";
import { sweptHeadline } from "./extremes.js";
import { textOf } from "./tables.js";

const follow = (summary, path) => path?.split("/").slice(1).reduce((node, key) => node?.[key], summary) ?? undefined;
const unitAt = (path) => shownUnitOf(path.split("/").findLast((key) => !/^(\d+|\*)$/.test(key)));

/** Of a long list come the first, middle and last rows. */
function entriesOf({ path, label, error, at, unit_path }, summary) {
  const count = path.includes("/*") ? (follow(summary, path.split("/*")[0])?.length ?? 0) : 1;
  return [...new Set([0, Math.floor(count / 2), count - 1])].flatMap((row) => {
    const [value, doubt, place] = [path, error, at].map((each) => follow(summary, each?.replace("*", row)));
    if (value === undefined) return [];
    return {
      label: place === undefined ? label : `${label} ${textOf(place, unitAt(at))}`,
      value,
      unit: follow(summary, unit_path) ?? unitAt(path),
      error: doubt === undefined ? undefined : `± ${written(doubt, unitAt(error))}`,
    };
  });
}

/** Each as { label, value, unit, error, note }, where the last two may be missing. */
export function headlineOf({ kind, summary }) {
  if (!summary || !kinds.has(kind)) return [];
  const own = kinds.get(kind).headline.flatMap((entry) => entriesOf(entry, summary));
  return kind === SWEEP ? [...sweptHeadline(summary), ...own] : own;
}

const shown = ({ value, unit }) => (typeof value === "number" ? parts(value, unit) : [textOf(value, unit), ""]);

/** A number stays on one line with its unit, and with an = before it. */
const unbroken = (text) => text.replace(/(?<=[\d=±]) | (?==)/g, "\u00a0");

export function answer(job) {
  const card = (entry) => {
    const [number, symbol] = shown(entry);
    const value = element("dd", { class: entry.value === false ? "value bad" : "value" }, number, element("span", {}, joined(["", symbol])));
    return element("div", {}, element("dt", {}, unbroken(entry.label)), value, element("dd", { class: "note" }, unbroken([entry.error, entry.note].filter(Boolean).join("\n"))));
  };
  return element("dl", { class: job.kind === SWEEP ? "answer roomy" : "answer" }, ...headlineOf(job).map(card));
}

/** The first of them, in a line. */
export function leadingValue(job) {
  const [first] = headlineOf(job);
  return first && [`${first.label}: ${joined(shown(first))}`, first.error].filter(Boolean).join(" ");
}
