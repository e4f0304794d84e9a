// Quantities as engineers write them. A field's name ends in its unit, as in worker/contract/units.py.

const PREFIXED = { a_per_m: "A/m", v_per_m: "V/m", w_per_m2: "W/m²", s_per_m: "S/m", ohm: "Ω", hz: "Hz", m: "m", h: "H", f: "F", v: "V", a: "A", w: "W", s: "s" };
const PLAIN = { db_per_m: "dB/m", km_per_h: "km/h", m2: "m²", db: "dB", dbi: "dBi", dbm: "dBm", deg: "°", wl: "λ" };
const SYMBOLS = { ...PREFIXED, ...PLAIN };
const SUFFIXES = Object.keys(SYMBOLS).sort((one, other) => other.length - one.length);
const PREFIXES = ["p", "n", "µ", "m", "", "k", "M", "G", "T"];
const SHARES = /^(.*_)?(error|misfit|efficiency)(_phase_removed)?$/;

export const suffixOf = (name) => SUFFIXES.find((suffix) => name.endsWith(`_${suffix}`));

/** The field that gives its unit to what a JSON pointer leads to, such as an item of a list. */
export const fieldAt = (pointer) => pointer.split("/").findLast((key) => !/^(\d+|\*|start|stop|re|im)$/.test(key));

/** The symbol of a field's unit, or "". */
export const unitOf = (name) => SYMBOLS[suffixOf(name)] ?? "";

/** The same for a result, whose relative errors are shown in per cent. */
export const shownUnitOf = (name) => unitOf(name) || (SHARES.test(name) ? "%" : "");

export const isComplex = (value) => typeof value?.re === "number";

export const rounded = (value, figures) => Number(value.toPrecision(figures));

function digits(value, figures) {
  const short = rounded(value, figures);
  const isPlain = short === 0 || (Math.abs(short) >= 1e-4 && Math.abs(short) < 1e7);
  return isPlain ? String(short) : short.toExponential().replace("+", "");
}

/** The factor and the prefixed symbol that suit a size. What is left of a rounding error has no prefix. */
function scaleOf(size, unit) {
  if (!Object.values(PREFIXED).includes(unit) || size < 1e-12 || size >= 1e15) return [1, unit];
  const step = Math.floor(Number(size.toExponential().split("e")[1]) / 3);
  return [Number(`1e${3 * step}`), PREFIXES[step + 4] + unit];
}

function spelt(value, unit, figures) {
  const { re, im = 0 } = isComplex(value) ? value : { re: value };
  const [factor, symbol] = scaleOf(rounded(Math.hypot(re, im), figures), unit);
  const imaginary = im ? ` ${im < 0 ? "-" : "+"} j${digits(Math.abs(im) / factor, figures)}` : "";
  return [digits(re / factor, figures) + imaginary, symbol];
}

export const joined = ([number, symbol]) => (symbol && symbol !== "°" ? `${number} ${symbol}` : number + symbol);

/** A value for a field, in which nothing that was given is rounded away. */
export const typed = (value, unit) => joined(spelt(value, unit, 14));

/** A real or complex value to a few figures, as its number and its unit: ["443.6", "nH"]. */
export function parts(value, unit) {
  if (isComplex(value)) {
    const visible = (part) => (Math.abs(part) < 1e-12 * Math.hypot(value.re, value.im) ? 0 : part);
    return spelt({ re: visible(value.re), im: visible(value.im) }, unit, 4);
  }
  if (unit === "%") return [digits(100 * value, 3), unit];
  if (unit === "m²" && rounded(Math.abs(value), 4) < 1) return [digits(1e4 * value, 4), "cm²"];
  return unit.startsWith("dB") || unit === "°" ? spelt(Number(value.toFixed(3)), unit, 5) : spelt(value, unit, unit ? 4 : 5);
}

/** Text in which a number stays on one line with its unit, and with a sign before it. */
export const unbroken = (text) => text.replace(/(?<=[\d=±]) | (?==)/g, "\u00a0");

export const written = (value, unit) => joined(parts(value, unit));
