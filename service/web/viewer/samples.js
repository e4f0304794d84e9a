// A figure's numbers: decoding them, finding one, and saying it.

const TYPES = { f8: Float64Array, f4: Float32Array, u1: Uint8Array, u2: Uint16Array, u4: Uint32Array };

/** A copy of a figure in which each encoded array is a flat typed one, with its `shape`. */
export function decoded(value) {
  if (value === null || typeof value !== "object" || ArrayBuffer.isView(value)) return value;
  if (Array.isArray(value)) return value.map(decoded);
  if (!("bdata" in value)) return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, decoded(part)]));
  const text = atob(value.bdata);
  const bytes = new Uint8Array(text.length);
  for (let place = 0; place < text.length; place++) bytes[place] = text.charCodeAt(place);
  return Object.assign(new TYPES[value.dtype](bytes.buffer), { shape: value.shape });
}

export const isGrid = (panel) => panel.type === "map" && panel.values.shape.length === 2;

/** "X, across the lane (m)" as its name, "X", and its unit, "m". */
export function partsOf(label) {
  const [, name, unit = ""] = label.match(/^(.*?)(?: \((.*)\))?$/s);
  return { name: name.split(",")[0], unit };
}

export function said(label, value) {
  const { name, unit } = partsOf(label);
  if (Number.isNaN(value)) return `${name}: no value`;
  // Rounding leaves the middle of an even axis a hair from zero.
  const rounded = Math.abs(value) < 1e-15 && /^m?m$/.test(unit) ? 0 : Number(value.toPrecision(6));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
  const number = (isPlain ? String(rounded) : rounded.toExponential()).replace("Infinity", "∞").replace(/^-/, "−");
  return `${name} = ${number}${unit === "°" ? "" : "\u00a0"}${unit}`.trim();
}

/** The place, below `count`, with the least cost; -1 if none has any. */
export function least(count, cost) {
  let [best, lowest] = [-1, Infinity];
  for (let place = 0; place < count; place++) {
    const found = cost(place);
    if (found < lowest) [best, lowest] = [place, found];
  }
  return best;
}

export const nearest = (axis, value) => least(axis.length, (place) => Math.abs(axis[place] - value));
const clamp = (place, count) => Math.max(0, Math.min(place, count - 1));

function gridSamples(panel) {
  const { x, y, values, samples } = panel;
  function at(row, column) {
    const place = row * x.length + column;
    const own = samples ? ["x", "y"].map((axis) => samples[axis].values[samples[axis].index[place]]) : [x[column], y[row]];
    const text = [said(panel.x_label, own[0]), said(panel.y_label, own[1]), said(panel.colour_label, values[place])];
    const step = (right, up) => at(clamp(row + up, y.length), clamp(column + right, x.length));
    return { x: own[0], y: own[1], text, step };
  }
  const peak = () => Math.max(least(values.length, (place) => -values[place]), 0);
  return {
    near: (point) => at(nearest(y, point.y), nearest(x, point.x)),
    peak: (place = peak()) => at(Math.floor(place / x.length), place % x.length),
  };
}

function dotSamples(panel, apart) {
  const { x, y, values } = panel;
  const at = (place) => place < 0 ? null : {
    x: x[place],
    y: y[place],
    text: [said(panel.x_label, x[place]), said(panel.y_label, y[place]), said(panel.colour_label, values[place])],
    step: (right, up) => at(clamp(place + right + up, x.length)),
  };
  return {
    near: (point) => at(least(x.length, (place) => Math.hypot(...apart(point, x[place], y[place])))),
    peak: () => at(least(x.length, (place) => -values[place])),
  };
}

function curveSamples(panel, apart) {
  const curves = panel.curves.filter((curve) => curve.y.some((value) => !Number.isNaN(value)));
  function at(number, place) {
    const { label, x, y } = curves[number];
    function step(right, up) {
      const other = (((number + Math.sign(up)) % curves.length) + curves.length) % curves.length;
      return up ? at(other, Math.max(nearest(curves[other].x, x[place]), 0)) : at(number, clamp(place + right, x.length));
    }
    const text = [label, said(panel.x_label, x[place]), said(panel.y_label, y[place])].filter(Boolean);
    return { x: x[place], y: y[place], curve: number, text, step };
  }
  /** The best sample of each curve, and then the best of those. */
  function best(within, between) {
    const found = curves.map((curve, number) => at(number, Math.max(least(curve.x.length, (place) => within(curve, place)), 0)));
    return found[least(found.length, (number) => between(found[number]))] ?? found[0];
  }
  function near(point) {
    const alongCurve = ({ x, y, style }, place) => {
      const [right, up] = apart(point, x[place], y[place]);
      return Number.isNaN(y[place]) ? NaN : Math.abs(right) + (style === "points" || panel.to_scale ? 1 : 1e-4) * Math.min(Math.abs(up) || 0, 1e3);
    };
    const distance = (sample) => (sample.curve === point.curve ? -1 : Math.hypot(...apart(point, sample.x, sample.y)));
    return best(alongCurve, distance);
  }
  return { near, peak: () => best(({ y }, place) => -y[place], (sample) => -sample.y) };
}

/**
 * A panel's samples: the one `near` a point, and the `peak`. Each has its `x` and `y`, its `text`,
 * and a `step` to a neighbour. `apart` gives the pixels from a point to an x and y.
 */
export function samplesOf(panel, apart) {
  if (panel.type === "chart") return curveSamples(panel, apart);
  return isGrid(panel) ? gridSamples(panel) : dotSamples(panel, apart);
}
