// What a sweep found: the highest and lowest of each number, and where they lie.

import { kinds } from "../catalogue.js";
import { fold } from "../dom.js";
import { fieldAt, shownUnitOf, written } from "../units.js";
import { counted, titleOf } from "../words.js";
import { table } from "./tables.js";

/** The sweep's array for a path into its members' summaries. */
const arrayOf = (path) => path.split("/").filter((key) => key && key !== "*").join("_");

function unitIn(summary, array) {
  const stated = kinds.get(summary.kind)?.headline.some(({ path, unit_path }) => unit_path && arrayOf(path) === array);
  const { pointer = array } = summary.varied.find((each) => each.array === array) ?? {};
  return stated ? (summary.unit ?? "") : shownUnitOf(fieldAt(pointer));
}

function placeOf(summary, extreme, array) {
  const [marks, coordinates] = [true, false].map((isMark) => Object.keys(extreme).filter((name) => name !== array && name.startsWith("warned_") === isMark));
  const place = coordinates.map((name) => `${titleOf(name).toLowerCase()} ${written(extreme[name], unitIn(summary, name))}`).join(", ");
  return marks.length ? `${place} (warned)` : place;
}

export function extremes(summary) {
  const arrays = Object.keys(summary.highest);
  const ends = (array) => [summary.lowest[array], summary.highest[array]].flatMap((end) => [written(end[array], unitIn(summary, array)), placeOf(summary, end, array)]);
  const content = () => [table(["", "Lowest", "At", "Highest", "At"], arrays, (array) => [titleOf(array), ...ends(array)])];
  return arrays.length > 0 && fold("Lowest and highest", content, { note: counted(arrays.length, "row"), open: arrays.length <= 12 });
}
