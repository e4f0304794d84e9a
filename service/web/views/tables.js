// Summaries and specs as tables. Long and nested parts fold away, and no table is wider than its place.

import { button, element, fold } from "../dom.js";
import { isComplex, shownUnitOf, unbroken, written } from "../units.js";
import { counted, pathTitle, titleOf } from "../words.js";

const [FEW_ROWS, PAGE, LONG_LIST] = [8, 100, 12];

export const isRecord = (value) => value?.constructor === Object && !isComplex(value);
export const isEmpty = (value) => value === null || value === undefined || (typeof value === "object" && !Object.keys(value).length);
const isNested = (value) => isRecord(value) || (Array.isArray(value) && (isRecord(value[0]) || value.flat().length > LONG_LIST));

/** The unit of each value by its name. A `peak` is in the unit that its summary names, and a `level` in its own. */
export function unitsOf(record, inherited = shownUnitOf) {
  return (name) => ({ peak: record.unit, level: record.level_unit })[name] ?? inherited(name);
}

/** `write` puts a number with its unit. */
export function textOf(value, unit, write = written) {
  if (isEmpty(value)) return "–";
  if (typeof value === "number" || isComplex(value)) return !unit && Number.isInteger(value) ? String(value) : write(value, unit);
  if (Array.isArray(value)) return value.map((item) => textOf(item, unit, write)).join(Array.isArray(value[0]) ? "; " : ", ");
  return typeof value === "boolean" ? (value ? "yes" : "no") : String(value);
}

/** A table that does not fit has each row as a block, with the headings beside the values. */
const fitting = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (!target.isConnected) fitting.unobserve(target);
    else requestAnimationFrame(() => fit(target));
  }
});

function fit(frame) {
  frame.classList.remove("stacked");
  frame.classList.toggle("stacked", frame.firstChild.offsetWidth > frame.clientWidth);
}

/** Adds items to a node a page at a time, and gives the button for the next. */
function paged(node, items, make, then = () => {}) {
  let shown = 0;
  const more = button("", () => {
    node.append(...items.slice(shown, (shown += PAGE)).map(make));
    more.textContent = `Show more of the ${items.length.toLocaleString("en")}`;
    more.hidden = shown >= items.length;
    then();
  });
  more.click();
  return more;
}

/** Rows of cells, the first of which heads its row. */
export function table(headings, rows, cellsOf = (row) => row) {
  const cell = (content, place) => element(place ? "td" : "th", { scope: !place && "row", "data-heading": headings[place] }, unbroken(content));
  const body = element("tbody");
  const head = element("thead", {}, element("tr", {}, ...headings.map((text) => element("th", { scope: "col" }, text))));
  const frame = element("div", { class: "table" }, element("table", {}, head, body));
  frame.append(paged(body, rows, (row) => element("tr", {}, ...cellsOf(row).map(cell)), () => fit(frame)));
  fitting.observe(frame);
  return frame;
}

export function tableOf(records, units = shownUnitOf, write) {
  const names = [...new Set(records.slice(0, PAGE).flatMap(Object.keys))].filter((name) => records.some((record) => !isEmpty(record[name])));
  return table(names.map(titleOf), records, (record) => names.map((name) => textOf(record[name], unitsOf(record, units)(name), write)));
}

function part(name, value, inherited, write, isTop) {
  const title = pathTitle([name]);
  // An axis's ends are in its own unit.
  if (isRecord(value)) return fold(title, () => details(value, { inherited: (key) => inherited(["start", "stop"].includes(key) ? name : key), write }));
  if (!isRecord(value[0])) {
    const node = element("p", { class: "values" });
    const content = () => [node, paged(node, value, (item) => element("span", {}, textOf(item, inherited(name), write)))];
    return fold(title, content, { note: counted(value.flat().length, "value") });
  }
  const note = counted(value.length, "row");
  if (!value.some((record) => Object.values(record).some(isNested))) {
    return fold(title, () => [tableOf(value, inherited, write)], { note, open: isTop && value.length <= FEW_ROWS });
  }
  const entry = (record) => {
    const [key, first] = Object.entries(record).find(([, each]) => !isNested(each) && !isEmpty(each)) ?? [];
    return fold(key ? `${titleOf(key)} ${textOf(first, inherited(key), write)}` : title, () => details(record, { inherited, write }));
  };
  const node = element("div");
  return fold(title, () => [node, paged(node, value, entry)], { note });
}

/** A record's plain values, and then each nested part. Short tables at the top are open. */
export function details(record, { inherited, write, isTop = false } = {}) {
  const units = unitsOf(record, inherited);
  const entries = Object.entries(record).filter(([, value]) => !isEmpty(value));
  const pair = ([name, value]) => element("div", {}, element("dt", {}, pathTitle([name])), element("dd", {}, textOf(value, units(name), write)));
  return [
    element("dl", { class: "pairs" }, ...entries.filter(([, value]) => !isNested(value)).map(pair)),
    ...entries.filter(([, value]) => isNested(value)).map(([name, value]) => part(name, value, units, write, isTop)),
  ];
}
