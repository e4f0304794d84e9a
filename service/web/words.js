// The API's names as words for people.

import { suffixOf, unitOf } from "./units.js";

const CAPITALS = /\b(eirp|erp|fft|icnirp|iso|fcc|[rl]hcp|csv|npz|json|vtk|html|hfss)\b/g;
const SYMBOL = /^[nd]?[xyz]( |$)|^(q|xy|yx|[mcu]?m|in|mil)$/;

/** "equivalent-sources" as "Equivalent sources". Symbols, such as nx and mm, keep their case. */
export function worded(name) {
  const words = String(name).replace(/(?<=\w)[_-]/g, " ").replace(CAPITALS, (word) => word.toUpperCase());
  return SYMBOL.test(words) ? words : words.charAt(0).toUpperCase() + words.slice(1);
}

/** "wire_radius_m" as "Wire radius". */
export function titleOf(name) {
  const suffix = suffixOf(name) ?? (name.endsWith("_id") ? "id" : undefined);
  return worded(suffix ? name.slice(0, -suffix.length - 1) : name);
}

/** "wire_radius_m" as "Wire radius (m)". */
export const labelOf = (name) => (unitOf(name) ? `${titleOf(name)} (${unitOf(name)})` : titleOf(name));

/** A sentence of the API's, in which those of a form's `names` that are no plain words read as the form shows them. */
export function retold(text, names) {
  const told = (path) => {
    const keys = path.split(".");
    return keys.every((key) => names.has(key)) ? `“${[...keys.slice(0, -1).map(titleOf), labelOf(keys.at(-1))].join(" › ")}”` : path;
  };
  return text.replaceAll("``", "").replace(/(?<![\w'/.-])([a-z_]+\.)*[a-z]+(_[a-z0-9]+)+(?![\w='-]|\.\w)/g, told);
}

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export function fileNames(names) {
  const given = names.filter(Boolean);
  return given.length > 3 ? `${given[0]} and others` : given.join(", ") || "A file with no name";
}

export const moment = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });

/** A time to come, as in "in 24 hours". */
export function fromNow(time) {
  const minutes = Math.max(1, (Date.parse(time) - Date.now()) / 60_000);
  const [size, unit] = minutes < 90 ? [1, "minute"] : minutes < 2880 ? [60, "hour"] : [1440, "day"];
  return `in ${counted(Math.round(minutes / size), unit)}`;
}

/** ["rings", "1", "radius_wl"] as "Rings 2 › Radius". A key may itself be a JSON pointer. */
export const pathTitle = (keys) =>
  keys.flatMap((key) => key.split("/").filter(Boolean)).map((key, place) => (/^\d+$/.test(key) ? ` ${Number(key) + 1}` : `${place ? " › " : ""}${titleOf(key)}`)).join("");
