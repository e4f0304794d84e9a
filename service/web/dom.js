// Building elements. Children that are strings become text nodes, so nothing is ever parsed as HTML.

export const byId = (id) => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== undefined && value !== false) node.setAttribute(name, value);
  }
  node.append(...children.filter((child) => child !== undefined && child !== null));
  return node;
}

export const button = (text, onclick) => element("button", { type: "button", onclick }, text);

const UNITS = {
  w_per_m2: "W/m²", db_per_m: "dB/m", km_per_h: "km/h", a_per_m: "A/m", v_per_m: "V/m",
  s_per_m: "S/m", m2: "m²", m: "m", hz: "Hz", deg: "°", db: "dB", dbm: "dBm", dbi: "dBi",
  v: "V", a: "A", h: "H", f: "F", w: "W", s: "s", wl: "λ", ohm: "Ω",
};

/** "wire_radius_m" as "Wire radius (m)". */
export function labelOf(name) {
  const suffix = Object.keys(UNITS).find((unit) => name.endsWith(`_${unit}`));
  const words = (suffix ? name.slice(0, -suffix.length - 1) : name)
    .replaceAll("_", " ")
    .replace("eirp", "EIRP");
  const symbol = /^[nd]?[xyzq]( |$)/.test(words);
  const text = symbol ? words : words[0].toUpperCase() + words.slice(1);
  return suffix ? `${text} (${UNITS[suffix]})` : text;
}
