// The few numbers that answer a job, as its kind's headline names them.

import { SWEEP, kinds } from "../catalogue.js";
import { element } from "../dom.js";
import { fieldAt, joined, parts, shownUnitOf, unbroken, written } from "../units.js";
import { textOf } from "./tables.js";

const follow = (summary, path) => path?.split("/").slice(1).reduce((node, key) => node?.[key], summary) ?? undefined;
const unitAt = (path) => shownUnitOf(fieldAt(path));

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

/** Each as { label, value, unit, error }. */
export const headlineOf = ({ kind, summary }) => (summary && kinds.get(kind)?.headline.flatMap((entry) => entriesOf(entry, summary))) ?? [];

/** The number, its unit and what follows. A value in words, as in "43 mm ± 2 % at radius 70 mm", has all three. */
function shown({ value, unit, error = "" }) {
  if (typeof value === "number") return [...parts(value, unit), error];
  const [, number, symbol, rest] = /^(-?\d[\d.e+-]*) ?(\S*?) ((?:±|at) .*)$/.exec(value) ?? [];
  return number ? [number, symbol, rest] : [textOf(value, unit), "", error];
}

export function answer(job) {
  const card = (entry) => {
    const [number, symbol, rest] = shown(entry);
    const value = element("dd", { class: entry.value === false ? "value bad" : "value" }, number, element("span", {}, joined(["", symbol])));
    return element("div", {}, element("dt", {}, unbroken(entry.label)), value, element("dd", { class: "note" }, unbroken(rest)));
  };
  return element("dl", { class: job.kind === SWEEP ? "answer roomy" : "answer" }, ...headlineOf(job).map(card));
}

/** The first of them, in a line. */
export function leadingValue(job) {
  const [first] = headlineOf(job);
  return first && [`${first.label}: ${textOf(first.value, first.unit)}`, first.error].filter(Boolean).join(" ");
}
