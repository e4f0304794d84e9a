// Questions to a JSON Schema. `defs` is its $defs.

import { worded } from "../words.js";

export function resolve(defs, schema) {
  const { $ref, ...own } = schema;
  return $ref ? { ...defs[$ref.split("/").pop()], ...own } : schema;
}

const membersOf = (schema) => schema.oneOf ?? schema.anyOf;

/** The forms that a value may take, without null. */
export function variantsOf(defs, given) {
  const schema = resolve(defs, given);
  return membersOf(schema)?.flatMap((member) => variantsOf(defs, member)) ?? (schema.type === "null" ? [] : [schema]);
}

export const isNullable = (schema) => membersOf(schema)?.some((member) => member.type === "null") ?? false;

export const has = (schema, name) => name in (schema.properties ?? {});

/** The name and schema of the constant that tells a union's members apart. */
export const tagOf = (schema) => Object.entries(schema.properties).find(([, part]) => "const" in part);

export function variantName(schema) {
  if (tagOf(schema)) return worded(tagOf(schema)[1].const);
  if (has(schema, "scan_id")) return "From a file";
  return has(schema, "job_id") ? "From an earlier job" : "Typed in";
}

/** The member of a union of objects that a value belongs to; with no value, the default one. */
export function variantFor(variants, value) {
  const fits = (schema) => {
    const [name, tag] = tagOf(schema) ?? [];
    if (tag) return (value?.[name] ?? tag.default) === tag.const;
    return Object.keys(value ?? {}).every((key) => has(schema, key));
  };
  return variants.find(fits) ?? variants[0];
}

/** Whether a value says no more than leaving it out would. */
export function isDefault(defs, schema, value) {
  if (value === undefined || value === null) return true;
  if (isNullable(schema)) return false;
  if (value.constructor !== Object || "default" in schema) return JSON.stringify(value) === JSON.stringify(schema.default ?? []);
  const { properties } = variantFor(variantsOf(defs, schema).filter((variant) => variant.properties), value) ?? {};
  return Object.entries(value).every(([name, part]) => properties?.[name] && isDefault(defs, properties[name], part));
}

/**
 * An object's fields in the form's order, which starts with those of `x-main`. Each entry is a list of
 * alternatives, and each alternative a list of names: those of `x-either`, a length in wavelengths or
 * in metres, or just one field.
 */
export function entriesOf(schema) {
  const names = Object.keys(schema.properties).filter((name) => !("const" in schema.properties[name]));
  const lengths = names.filter((name) => name.endsWith("_wl")).map((name) => [[name], [name.replace(/wl$/, "m")]]);
  const choices = [...(schema["x-either"] ?? []), ...lengths].filter((choice) => choice.flat().every((name) => names.includes(name)));
  const ordered = new Set([...(schema["x-main"] ?? []).filter((name) => names.includes(name)), ...names]);
  return [...new Set([...ordered].map((name) => choices.find((choice) => choice.flat().includes(name)) ?? [[name]]))];
}

/** The name of every field, at any depth. */
export const namesIn = (schema) => new Set([schema, ...Object.values(schema.$defs ?? {})].flatMap((part) => Object.keys(part.properties ?? {})));
