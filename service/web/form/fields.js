// The field for any part of a schema, and the fields that hold others.
//
// `context` is a form's: { defs, retell(text), sweeps, blank, upload(type, take), offerFrequencies }.

import { button, element, fill, option } from "../dom.js";
import { unitOf } from "../units.js";
import { labelOf, titleOf } from "../words.js";
import { freeText, oneOf, someOf, yesOrNo } from "./choices.js";
import { PART_NAMES, axis, list, number, tuple } from "./numbers.js";
import { frequency, patternSource, picker, planeSource } from "./pickers.js";
import { entriesOf, has, isDefault, isNullable, resolve, tagOf, variantFor, variantName, variantsOf } from "./schema.js";
import { announce, focusOn } from "./shell.js";

const FEW_ENTRIES = 4;
const isStored = (schema) => has(schema, "scan_id") || has(schema, "job_id");
const isNumeric = ({ type }) => type === "number" || type === "integer";

function build(context, given, value, told) {
  const schema = resolve(context.defs, given);
  const variants = variantsOf(context.defs, schema);
  const about = { hint: schema.description && context.retell(schema.description), fallback: schema.default ?? undefined, ...told };
  const [first] = variants;
  const items = variants.flatMap((variant) => (variant.items ? variantsOf(context.defs, variant.items) : []));

  if (about.name === "pattern_id") return patternSource(context, value, about);
  const [, stored] = /^(scan|job)_id$/.exec(about.name) ?? [];
  if (stored) return picker(context, stored, value, about, { suits: (job) => schema["x-kinds"]?.includes(job.kind) ?? true });
  if (about.isTop && about.name === "frequency_hz" && context.sweeps) return frequency(context, value, about);
  if (variants.some((variant) => has(variant, "start") && has(variant, "count"))) return axis(context, value, about);
  if (variants.some(isNumeric)) {
    return number(context, value, { ...about, isWhole: first.type === "integer", mayBeComplex: variants.some((variant) => has(variant, "re")) });
  }
  if (items.some((item) => item.properties)) return several(context, variants, value, about);
  if (first.properties) return section(context, variants, value ?? about.fallback, { ...about, isOptional: !about.required && isNullable(schema) });
  if (first.prefixItems) return tuple(context, first.prefixItems.length, value, about);
  if (items[0]?.enum) return someOf(items[0].enum, value, about);
  if (items.length) {
    const shape = items.every(isNumeric) ? "flat" : items.some(isNumeric) ? "any" : "rows";
    return list(context, value, { ...about, shape, isWhole: items[0].type === "integer" });
  }
  if (first.type === "boolean") return yesOrNo(value, about);
  if (first.enum) return oneOf(first.enum, value, about, context.blank ?? (about.hint?.includes("Left out") ? "Automatic" : "None"));
  return freeText(value, about);
}

/** A titled box about other fields, with the place for errors that belong to none of them. */
function box(about, ...heading) {
  const [error, body] = [element("p", { class: "error" }), element("div", { class: "body" })];
  const node = element("fieldset", { "aria-label": about.label, "data-hint": about.hint }, element("div", { class: "heading" }, ...heading), error, body);
  node.addEventListener("input", () => (error.textContent = ""));
  return { node, body, complain: (text) => (error.textContent = text) };
}

/** An object, which may be optional or one of several types. What was typed outlasts a change of either. */
function section(context, variants, initial, about) {
  const toggle = about.isOptional && element("input", { type: "checkbox", checked: initial !== undefined });
  const type = element("select", { "aria-label": `${about.label}: type` }, ...variants.map((variant, place) => option(place, variantName(variant))));
  const title = about.chooser ?? element(toggle ? "label" : "span", { class: "title" }, toggle, about.label);
  const { node, body, complain } = box(about, title, variants.length > 1 && type, about.tool);
  const earlier = new Map();
  let [variant, inner] = [variantFor(variants, initial)];

  function show(value) {
    const isOn = !toggle || toggle.checked;
    const source = ["scan", "job"].find((name) => has(variant, `${name}_id`) && has(variant, "z_m"));
    inner = isOn && (source ? planeSource(context, source, value, about.isTop && about.required) : record(context, variant, value, about.unit));
    type.hidden = !isOn;
    node.classList.toggle("off", !isOn);
    // Data that stands in for a file or a job would push the main choices out of sight.
    const isData = isOn && variants.some(isStored) && !isStored(variant) && !tagOf(variant);
    fill(body, isData ? element("details", { open: !value?.[variant.required[0]] }, element("summary", {}, "The values"), inner.node) : inner && inner.node);
  }

  function change() {
    const held = inner ? inner.read() : undefined;
    if (inner) earlier.set(variant, held);
    inner.leave?.();
    const shared = held && tagOf(variant) && Object.fromEntries(Object.keys(variant.properties).map((name) => [name, held[name]]));
    variant = variants[type.value];
    show({ ...earlier.get(variant), ...shared });
  }

  function read() {
    const held = inner ? inner.read() : undefined;
    return toggle || about.required || Object.keys(held).length ? held : undefined;
  }

  type.value = variants.indexOf(variant);
  type.addEventListener("change", change);
  if (toggle) toggle.addEventListener("change", change);
  show(initial);
  return { node, read, complain, child: (key) => inner.child?.(key) };
}

/** A list of objects. Where the schema takes one alone too, one is sent alone. */
function several(context, variants, initial, about) {
  const { items: schema, minItems = 0, maxItems = Infinity } = variants.find((variant) => variant.items);
  const mayBeAlone = variants.some((variant) => variant.properties);
  const add = button("Add", () => change([...values(), undefined]), { class: "tool shown", "aria-label": `Add to ${about.label}` });
  const { node, body, complain } = box(about, element("span", { class: "title" }, about.label), add);
  const values = () => fields.map((field) => field.read());
  const isAlone = () => mayBeAlone && fields.length === 1;
  let fields;

  function show(held) {
    fields = held.map((value, place) => {
      const label = `${about.label.replace(/s$/, "")} ${place + 1}`;
      const drop = () => change(values().toSpliced(place, 1));
      const tool = held.length > minItems && button("Remove", drop, { class: "tool shown", "aria-label": `Remove ${label}` });
      return build(context, schema, value, { label, tool, required: true });
    });
    add.hidden = held.length >= maxItems;
    node.classList.toggle("off", !held.length);
    fill(body, ...fields.map((field) => field.node));
  }

  function change(held) {
    const grows = held.length > fields.length;
    show(held);
    if (grows) focusOn(fields.at(-1).node);
    else add.focus();
    announce(node);
  }

  show(initial === undefined ? Array(minItems).fill() : [initial].flat());
  return {
    node,
    complain,
    read: () => (isAlone() ? fields[0].read() : fields.length ? values() : undefined),
    child: (key) => fields[key] ?? (isAlone() ? fields[0].child(key) : undefined),
  };
}

/** Fields of which only one alternative may be given. The first one's label is the choice. */
function either(alternatives, make, isGiven) {
  const node = element("div", { class: "contents" });
  const names = alternatives.map(([name]) => labelOf(name));
  const chooser = element("select", { class: "chooser", "aria-label": `Give ${names.join(" or ")}` }, ...names.map((name, place) => option(place, name)));
  const [fields, held] = [new Map(), new Map()];

  function show() {
    for (const [name, field] of fields) held.set(name, field.read());
    fields.clear();
    alternatives[chooser.value].forEach((name, place) => fields.set(name, make(name, held, place ? {} : { chooser, isChosen: true })));
    fill(node, ...[...fields.values()].map((field) => field.node));
  }

  chooser.value = Math.max(0, alternatives.findLastIndex((alternative) => alternative.some(isGiven)));
  chooser.addEventListener("change", () => {
    show();
    chooser.focus();
  });
  show();
  return { node, fields };
}

/** An object's fields. Those that are main, required or given come first, and the rest are folded away. */
export function record(context, schema, value, unit, isTop = false) {
  const isRequired = (name) => schema.required?.includes(name) ?? false;
  const isGiven = (name) => !isDefault(context.defs, schema.properties[name], value?.[name]);
  const isMain = (name) => schema["x-main"]?.includes(name) || isRequired(name) || isGiven(name);

  function make(name, held = new Map(), { chooser, isChosen } = {}) {
    const part = schema.properties[name];
    // A chosen section or standard is there. A chosen number may still be left to its default.
    const required = isRequired(name) || (isChosen && variantsOf(context.defs, part).every((variant) => variant.enum || variant.properties));
    const about = { name, label: PART_NAMES[name] ?? titleOf(name), unit: name in PART_NAMES ? unit : unitOf(name), required, chooser, isTop };
    return build(context, part, (held.has(name) ? held.get(name) : value?.[name]) ?? undefined, about);
  }

  const entries = entriesOf(schema).map((alternatives) => {
    const names = alternatives.flat();
    if (alternatives.length > 1) return { names, ...either(alternatives, make, isGiven) };
    const field = make(names[0]);
    return { names, node: field.node, fields: new Map([[names[0], field]]) };
  });
  const main = entries.filter(({ names }) => names.some(isMain));
  const folds = "x-main" in schema || (main.length > 0 && entries.length > FEW_ENTRIES);
  const grid = (some, ...more) => element("div", { class: "grid" }, ...some.map(({ node }) => node), ...more);
  const rest = folds ? entries.filter((entry) => !main.includes(entry)) : [];
  const more = rest.length > 0 && element("details", { class: "wide" }, element("summary", {}, "More", element("small", {}, rest.map(({ names }) => titleOf(names[0])).join(", "))), grid(rest));
  const [tagName, tag] = tagOf(schema) ?? [];

  return {
    node: grid(folds ? main : entries, more),
    read() {
      const held = entries.flatMap(({ fields }) => [...fields].map(([name, field]) => [name, field.read()]));
      return Object.fromEntries([[tagName, tag?.const], ...held].filter(([, part]) => part !== undefined));
    },
    leave: () => entries.forEach(({ fields }) => fields.forEach((field) => field.leave?.())),
    child(name) {
      const fields = entries.find(({ names }) => names.includes(name))?.fields;
      return fields?.get(name) ?? fields?.values().next().value;
    },
  };
}
