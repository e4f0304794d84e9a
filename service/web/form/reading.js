// From typed text to numbers in a field's unit. Units are those of request files (service/cli/units.py).

import { rounded } from "../units.js";

/** Text that is no value. It stays in the form as typed, and stops the request. */
export class Unreadable extends Error {
  constructor(message, text = "") {
    super(message);
    this.text = text;
  }
}

const PREFIXES = { f: 1e-15, p: 1e-12, n: 1e-9, u: 1e-6, µ: 1e-6, μ: 1e-6, m: 1e-3, c: 1e-2, d: 0.1, k: 1e3, M: 1e6, G: 1e9, T: 1e12 };
const BASES = ["m", "Hz", "H", "F", "V", "A", "W", "S", "s", "Ω", "rad"];
const OTHERS = new Map(Object.entries({
  in: [0.0254, "m"], inch: [0.0254, "m"], ft: [0.3048, "m"], mil: [2.54e-5, "m"], thou: [2.54e-5, "m"],
  "°": [Math.PI / 180, "rad"], deg: [Math.PI / 180, "rad"], degree: [Math.PI / 180, "rad"], degrees: [Math.PI / 180, "rad"],
  hz: [1, "Hz"], ohm: [1, "Ω"], h: [3600, "s"], min: [60, "s"], mph: [0.44704, "m/s"], wl: [1, "λ"], λ: [1, "λ"],
  dB: [1, "dB"], db: [1, "dB"], dBi: [1, "dBi"], dbi: [1, "dBi"], dBm: [1, "dBm"], dbm: [1, "dBm"],
}));
const DIGITS = String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`;
const UNIT = String.raw`\s*([\p{L}°][\p{L}/2²]*)?`;
const REAL = new RegExp(`^([-+]?${DIGITS})${UNIT}$`, "u");
const COMPLEX = new RegExp(String.raw`^([-+]?${DIGITS})\s*([-+])\s*(?:j(${DIGITS})|(${DIGITS})j)${UNIT}$`, "u");

/** A unit as a factor and the base unit that it is a multiple of; an unknown one has no base. */
function measure(symbol) {
  const [, over, under] = /^([^/]+)\/([^/]+)$/.exec(symbol) ?? [];
  if (over) {
    const [top, bottom] = [measure(over), measure(under)];
    return [top[0] / bottom[0], `${top[1]}/${bottom[1]}`];
  }
  if (/.[2²]$/.test(symbol)) {
    const [factor, base] = measure(symbol.slice(0, -1));
    return [factor ** 2, `${base}²`];
  }
  if (BASES.includes(symbol)) return [1, symbol];
  if (OTHERS.has(symbol)) return OTHERS.get(symbol);
  return symbol[0] in PREFIXES && BASES.includes(symbol.slice(1)) ? [PREFIXES[symbol[0]], symbol.slice(1)] : [];
}

function converted(digits, given, unit) {
  let value = Number(digits);
  if (given && given !== unit) {
    if (!unit) throw new Unreadable(`This is a plain number, with no unit such as “${given}”.`);
    const [[factor, base], [wanted, wantedBase]] = [measure(given), measure(unit)];
    if (base !== wantedBase) throw new Unreadable(`“${given}” cannot be turned into ${unit}.`);
    value = rounded((value * factor) / wanted, 15);
  }
  if (!Number.isFinite(value)) throw new Unreadable(`${digits} is too large.`);
  return value;
}

const tidied = (text) => text.trim().replaceAll("−", "-");

export function readNumber(text, unit) {
  if (/\d,\d/.test(text)) throw new Unreadable("Write decimals with a point, as in 0.5, and thousands with no comma.");
  const found = REAL.exec(tidied(text));
  if (!found) throw new Unreadable(`“${text.trim().slice(0, 40)}” is not a number.`);
  return converted(found[1], found[2], unit);
}

/** A number, or a phasor such as "20 - j10 mA". */
export function readComplex(text, unit) {
  const [found, re, sign, before, after, given] = COMPLEX.exec(tidied(text)) ?? [];
  return found ? { re: converted(re, given, unit), im: converted(sign + (before ?? after), given, unit) } : readNumber(text, unit);
}

/** Values parted by commas, semicolons, tabs or lines. Whatever could be read in two ways is refused. */
export function readList(text, unit) {
  for (const [run] of text.matchAll(/[\d.]+(?:,[\d.]+)+/g)) {
    const [first, second] = run.split(",");
    if (run.split(",").every((piece) => piece.includes("."))) continue;
    throw new Unreadable(`“${run.slice(0, 40)}” can be read in two ways. Write decimals with a point, and a space after each comma, as in ${first}, ${second}.`);
  }
  const items = text.replace(/^[\s[]+|[\s\],;]+$/g, "").split(/\s*[,;]\s*|\s*[\t\n]\s*/);
  const values = items.map((item) => (item === "null" ? null : readNumber(item, unit)));
  const units = items.filter((_, place) => values[place]).map((item) => REAL.exec(tidied(item))[2]);
  if (units.includes(undefined) && units.some((given) => given && given !== unit)) {
    throw new Unreadable(`Give every value its unit. One with none would be in ${unit}.`);
  }
  return values;
}

/** A list on each line. */
export const readRows = (text, unit) => text.split("\n").filter((line) => line.trim()).map((line) => readList(line, unit));
