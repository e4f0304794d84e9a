// Fields of numbers: one, a few in a row, a list, or an axis. Any number can be turned into a sweep.

import { button, element, fold, option } from "../dom.js";
import { isComplex, rounded, typed } from "../units.js";
import { counted } from "../words.js";
import { Unreadable, readComplex, readList, readNumber, readRows } from "./reading.js";
import { Varied, holdsVaried, isTree } from "./request.js";
import { shell, slot } from "./shell.js";

const LONG_LIST = 24;
export const PART_NAMES = { re: "Real part", im: "Imaginary part" };

function asText(value, unit) {
  if (value === undefined) return "";
  if (value instanceof Unreadable) return value.text;
  if (!Array.isArray(value)) return value === null ? "null" : typed(value, unit);
  return value.map((item) => asText(item, unit)).join(Array.isArray(value[0]) ? "\n" : ", ");
}

/** Text that `parse` turns into a value. Once it is typed, it is written again as it was understood. */
function parsed(tag, parse, initial, about, layout) {
  const { unit = "", fallback } = about;
  const input = element(tag, { placeholder: asText(fallback, unit), spellcheck: "false", autocapitalize: "off", autocomplete: "off" });
  const field = shell(about, input, layout);
  let [value, text] = [initial, (input.value = asText(initial, unit))];

  function read() {
    if (input.value === text) return value;
    text = input.value;
    try {
      value = text.trim() ? parse(text, unit) : undefined;
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      value = Object.assign(error, { text });
    }
    return value;
  }

  input.addEventListener("change", () => {
    if (read() instanceof Unreadable) field.complain(value.message);
    else text = input.value = asText(value, unit);
  });
  return { ...field, read };
}

const sweepButton = (label, isOn, onclick) =>
  button(element("span", {}, isOn ? "Swept" : "Sweep"), onclick, { class: "tool sweep", "aria-label": `Sweep ${label}`, "aria-pressed": String(isOn) });

/** A first guess at a sweep about a value. */
function around(value, isWhole) {
  if (typeof value !== "number" || (!value && !isWhole)) return { start: value === 0 ? 0 : undefined, count: 5 };
  return isWhole ? { start: value, stop: value + 4, count: 5 } : { start: rounded(0.8 * value, 12), stop: rounded(1.2 * value, 12), count: 5 };
}

/** `about.isWhole` marks an integer, and `about.mayBeComplex` a phasor. */
export function number(context, initial, about) {
  const parse = about.mayBeComplex ? readComplex : readNumber;
  if (!context.sweeps) return parsed("input", parse, initial, about);
  if (!(initial instanceof Varied) && holdsVaried(initial)) return cells(context, initial, about);
  const place = slot();

  function fixed(value) {
    const sweep = () => {
      const held = place.read() ?? about.fallback;
      place.swap(isComplex(held) ? cells(context, held, about) : swept(around(held, about.isWhole), place.read()));
    };
    return parsed("input", parse, value, about, { tools: [sweepButton(about.label, false, sweep)] });
  }

  function swept(values, before) {
    const field = axis({}, values, { ...about, fallback: undefined, required: true }, [sweepButton(about.label, true, () => place.swap(fixed(before)))]);
    field.node.classList.add("swept");
    return { ...field, read: () => new Varied(field.read()) };
  }

  place.put(initial instanceof Varied ? swept(initial.axis, initial.first) : fixed(initial));
  return place;
}

/** Numbers side by side, as the parts of `initial`, a list or an object. `abouts` has more about each. */
function row(context, initial, about, abouts = {}) {
  const fields = Object.entries(initial).map(([key, value]) => {
    const own = { label: PART_NAMES[key] ?? `${Array.isArray(value) ? "Row" : "Value"} ${Number(key) + 1}`, unit: about.unit, isWhole: about.isWhole, fallback: about.fallback?.[key], ...abouts[key] };
    return { key, own, field: Array.isArray(value) ? cells(context, value, own) : number(context, value, own) };
  });

  function read() {
    if (fields.every(({ field }) => field.read() === undefined)) return undefined;
    const entries = fields.map(({ key, own, field }) => [key, field.read() ?? own.fallback ?? new Unreadable("Give a value.")]);
    return Array.isArray(initial) ? entries.map(([, value]) => value) : Object.fromEntries(entries);
  }

  const node = element("div", { class: "cells" }, ...fields.map(({ field }) => field.node));
  return { node, read, child: (wanted) => fields.find(({ key }) => key === wanted)?.field };
}

function cells(context, initial, about, abouts, tools) {
  const inner = row(context, initial, about, abouts);
  return { ...inner, ...shell(about, inner.node, { wide: true, tools }) };
}

/** A point, a direction or a size. */
export function tuple(context, length, value, about) {
  const axes = [..."xyz"].slice(0, length);
  return cells(context, axes.map((_, place) => value?.[place]), about, axes.map((label) => ({ label })));
}

/** `about.shape` is "flat", "rows" or "any". To sweep one of its values, a list opens into a field for each. */
export function list(context, initial, about, tools = []) {
  const { shape = "flat" } = about;
  const hint = [about.hint, shape === "flat" ? "Values are parted by commas." : "A row on each line."].filter(Boolean).join(" ");
  const place = slot();

  function parse(text, unit) {
    const rows = shape === "flat" ? [] : readRows(text, unit);
    return shape === "rows" || (rows.length > 1 && rows.some((values) => values.length > 1)) ? rows : readList(text, unit);
  }

  function together(value) {
    const size = Array.isArray(value) ? value.flat().length : 0;
    if (size > LONG_LIST) return folded(value, size);
    const open = () => {
      const held = place.read() ?? about.fallback;
      if (!Array.isArray(held) || !held.length) return place.complain("Give the values first, and then sweep one of them.");
      place.swap(apart(held.length === 1 && !isTree(held[0]) ? [new Varied(around(held[0], about.isWhole))] : held));
    };
    const own = context.sweeps ? [sweepButton(about.label, false, open)] : [];
    return parsed(shape === "flat" ? "input" : "textarea", parse, value, { ...about, hint }, { wide: true, tools: [...tools, ...own] });
  }

  function apart(values) {
    const settled = (value) => (Array.isArray(value) ? value.map(settled) : value instanceof Varied ? value.first : value);
    const close = () => place.swap(together(settled(place.read())));
    return cells(context, values, about, {}, [...tools, sweepButton(about.label, true, close)]);
  }

  /** A scan's worth of numbers is written out only for whoever wants to see it. */
  function folded(value, size) {
    let inner;
    const open = () => [(inner = parsed("textarea", parse, value, { label: "Values", unit: about.unit, hint }, { wide: true })).node];
    const field = shell(about, element("div", {}, fold(counted(size, "value"), open)), { wide: true, tools });
    return { ...field, read: () => (inner ? inner.read() : value) };
  }

  place.put(holdsVaried(initial) ? apart(initial) : together(initial));
  return place;
}

function listed(range) {
  const { start, stop, count } = range ?? {};
  if (![start, stop, count].every(Number.isFinite) || count < 1 || count > 1000) return undefined;
  return Array.from({ length: count }, (_, place) => rounded((start * (count - 1 - place) + stop * place) / (count - 1) || (count > 1 ? 0 : start), 12));
}

const ranged = (values) => (Array.isArray(values) ? { start: values[0], stop: values.at(-1), count: values.length } : {});

/** Evenly spaced values, or any that are listed. */
export function axis(context, initial, about, tools = []) {
  const place = slot();
  const ways = [option("range", "evenly spaced"), option("values", "these values")];
  const way = element("select", { class: "tool chooser", "aria-label": `${about.label}: spacing` }, ...ways);
  const parts = { start: { label: "From" }, stop: { label: "To" }, count: { label: "Points", unit: "", isWhole: true } };

  function shown(value) {
    if (way.value === "values") return list(context, value, about, [way, ...tools]);
    return cells(context, { start: value.start, stop: value.stop, count: value.count }, about, parts, [way, ...tools]);
  }

  way.addEventListener("change", () => {
    place.put(shown((way.value === "values" ? listed : ranged)(place.read())));
    way.focus();
  });
  way.value = initial?.constructor === Object ? "range" : "values";
  place.put(shown(typeof initial === "number" || initial instanceof Varied ? [initial] : initial));
  return { ...place, read: () => place.read() ?? (about.required ? new Unreadable("Give the values.") : undefined) };
}
