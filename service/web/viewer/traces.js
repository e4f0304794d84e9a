// How a panel looks: its description as Plotly's traces and layout, and the entries of its legend.

import { isGrid, partsOf } from "./samples.js";

const stops = (colours) => colours.split(" ").map((colour, place, all) => [place / (all.length - 1), colour]);
const PALETTES = {
  level: "Viridis",
  error: stops("#000004 #1d1147 #51127c #832681 #b73779 #e75263 #fc8961 #fec488 #fcfdbf"),
  phase: stops("#e23fb4 #2f5bea #19b58a #f4d31f #e23fb4"),
};
// After Okabe and Ito, and legible on both light and dark.
export const CURVE_COLOURS = ["#2483c5", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8a8a8a"];
const OVERLAY_COLOURS = ["#ffffff", "#ff9d3b", "#ff6fb5", "#7fe3ff", "#ff4040", "#c9c9c9"];
const DASHES = { solid: "solid", dashed: "dash", dotted: "dot" };
const RULE_STYLES = ["dashed", "dotted", "solid"];
const [GREY, FAINT, HALO] = ["#888888", "#88888838", "#202020"];
const MOST_STRETCH = 8;
const DEEPEST_DB = 80;

const cyclic = (list, place) => list[place % list.length];
/** Plotly reads tags in a label. */
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

function axis(label, range, more) {
  const title = { text: plain(label), standoff: 6 };
  const bounds = range ? { range: [...range] } : { autorange: true };
  return { title, ...bounds, gridcolor: FAINT, linecolor: GREY, mirror: true, zeroline: false, ticks: "outside", ticklen: 3, tickcolor: GREY, exponentformat: "SI", ...more };
}

function line({ x, y, style = "solid" }, colour, width = 1.8) {
  const mode = style === "points" || x.length === 1 ? "markers" : "lines";
  const size = (x.length > 60 ? 2 : 5) + width;
  return { type: "scatter", x, y, mode, line: { color: colour, width, dash: DASHES[style], simplify: false }, marker: { color: colour, size } };
}

const shapeOf = ({ x, y }) => (y[1] - y[0]) / (x[1] - x[0]);

/** The size of a plot that fits a width, and whose inside is `shape` times as high as wide. */
function sizeOf(shape, room, margin, tallest) {
  const widest = room - margin.l - margin.r;
  const height = Math.max(Math.min(widest * shape, tallest), 130);
  const width = Math.min(Math.max(height / shape, 110), widest);
  return { width: Math.round(width + margin.l + margin.r), height: Math.round(height + margin.t + margin.b), margin };
}

/** Deep nulls must not flatten a curve of levels. */
function levelRange({ curves, y_label }) {
  if (!partsOf(y_label).unit.startsWith("dB") || /margin/i.test(y_label)) return null;
  let [low, high] = [Infinity, -Infinity];
  for (const value of curves.flatMap((curve) => [...curve.y]).filter(Number.isFinite)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  return high - low > DEEPEST_DB ? [high - DEEPEST_DB, high + 3] : null;
}

function chart(panel, width, range) {
  const isLog = panel.log_y && panel.curves.some((curve) => curve.y.some((value) => value > 0));
  const legend = panel.curves.map((curve, place) => ({ ...curve, colour: curve.colour ?? cyclic(CURVE_COLOURS, place) }));
  const traces = legend.map((curve) => line(curve, curve.colour));
  const labels = [...new Set(panel.rules.map((rule) => rule.label))];
  const rules = panel.rules.map((rule) => ({ ...rule, colour: rule.colour ?? GREY, style: cyclic(RULE_STYLES, labels.indexOf(rule.label)) }));
  const shapes = rules.map(({ axis: own, value, colour, style }) => {
    const other = own === "x" ? "y" : "x";
    const ends = { [`${own}0`]: value, [`${own}1`]: value, [`${other}0`]: 0, [`${other}1`]: 1, [`${other}ref`]: "paper" };
    return { type: "line", ...ends, line: { color: colour, width: 1.2, dash: DASHES[style] } };
  });
  const limits = panel.y_limits?.map((limit) => (isLog ? Math.log10(limit) : limit)) ?? levelRange(panel);
  const margin = { l: 58, r: 12, t: 6, b: 42 };
  const whole = panel.to_scale && { x: panel.x_limits, y: panel.y_limits };
  const shared = { constrain: "domain" };
  const layout = {
    ...(whole ? sizeOf(shapeOf(whole), width, margin, 280) : { width, height: Math.round(Math.min(Math.max(0.62 * width, 240), 360)), margin }),
    xaxis: axis(panel.x_label, range?.x ?? panel.x_limits, shared),
    yaxis: axis(panel.y_label, range?.y ?? limits, { ...shared, type: isLog ? "log" : "linear", minorloglabels: "complete", scaleanchor: Boolean(whole) && "x" }),
    annotations: panel.labels.map(({ text, x, y }) => ({ text: plain(text), x, y: isLog ? Math.log10(y) : y, showarrow: false })),
    shapes,
  };
  return { traces, layout, legend: [...legend, ...labels.map((label) => rules.find((rule) => rule.label === label))] };
}

/** The whole of a map, with room for its outermost cells or dots. */
function wholeOf(panel) {
  const [x0 = 0, x1 = 1, y0 = 0, y1 = 1] = panel.extent;
  const widest = Math.max(x1 - x0, y1 - y0) || 1;
  const padded = (low, high, count) => {
    const room = isGrid(panel) && count > 1 ? (high - low) / (count - 1) / 2 : 0.06 * widest;
    return [low - room, high + room];
  };
  return { x: padded(x0, x1, panel.x.length), y: padded(y0, y1, panel.y.length) };
}

function colours(panel) {
  const { x, y, limits } = panel;
  const [low, high] = limits[0] < limits[1] ? limits : [limits[0], limits[0] + (Math.abs(limits[0]) || 1)];
  // A null is -inf dB, and belongs at the bottom of the scale rather than among missing points.
  const values = panel.values.map((value) => Math.min(Math.max(value, low), high));
  const colorbar = { title: { text: plain(panel.colour_label), side: "right" }, thickness: 12, outlinewidth: 0, x: 1, xpad: 6, ypad: 0, exponentformat: "SI" };
  const scale = { colorscale: PALETTES[panel.palette] ?? PALETTES.level, colorbar, showscale: true };
  if (isGrid(panel)) {
    const z = Array.from(y, (_, row) => values.subarray(row * x.length, (row + 1) * x.length));
    return { type: "heatmap", x, y, z, zmin: low, zmax: high, ...scale };
  }
  const size = Math.min(14, Math.max(4, 240 / Math.sqrt(x.length)));
  const marker = { color: values, cmin: low, cmax: high, size, line: { color: GREY, width: size > 7 ? 1 : 0 }, ...scale };
  return { type: "scatter", mode: "markers", x, y, marker };
}

function map(panel, room, range, cut) {
  const whole = wholeOf(panel);
  const shape = shapeOf(whole);
  const isTrue = panel.to_scale && shape < MOST_STRETCH && shape > 1 / MOST_STRETCH;
  const lines = [...panel.contours, ...panel.overlays].map((curve, place) => ({ ...curve, colour: cyclic(OVERLAY_COLOURS, place), hasHalo: true }));
  const cuts = cut ? [{ x: [cut[0], cut[2]], y: [cut[1], cut[3]], style: "dashed", colour: "#ffffff" }] : [];
  const shared = { constrain: "domain", showgrid: !isGrid(panel) };
  const layout = {
    ...sizeOf(isTrue ? shape : 0.75, room, { l: 54, r: 78, t: 6, b: 42 }, 440),
    xaxis: axis(panel.x_label, (range ?? whole).x, shared),
    yaxis: axis(panel.y_label, (range ?? whole).y, { ...shared, scaleanchor: isTrue && "x" }),
  };
  const haloed = [...lines, ...cuts].flatMap((curve) => [line({ ...curve, style: curve.style === "points" ? "points" : "solid" }, `${HALO}99`, 3.4), line(curve, curve.colour, 1.5)]);
  return { traces: [colours(panel), ...haloed], layout, legend: lines };
}

/** `range` is the zoomed x and y, if any, and `cut` a line to mark on a map. */
export function plotOf(panel, width, range, cut) {
  const { traces, layout, legend } = (panel.type === "map" ? map : chart)(panel, width, range, cut);
  // A finger must still scroll the page.
  const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";
  const common = { dragmode, hovermode: false, showlegend: false, paper_bgcolor: "#0000", plot_bgcolor: "#0000", font: { family: "system-ui, sans-serif", size: 11 } };
  return { traces, layout: { ...common, ...layout }, legend: legend.filter((entry) => entry.label && entry.x?.length !== 0) };
}
