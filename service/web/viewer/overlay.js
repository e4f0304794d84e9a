// Several results' figures as one: curves on shared axes, and maps side by side on one scale.

import { drawFigure } from "./figure.js";
import { axesOf } from "./panel.js";
import { decoded, isGrid, least, nearest, said } from "./samples.js";
import { CURVE_COLOURS } from "./traces.js";

const STYLES = ["solid", "dashed", "dotted"];
const named = (owner, label) => (label ? `${owner}: ${label}` : owner);

/** A text once if all have the same, and else each one's under its label. */
const told = (owners, textOf) =>
  new Set(owners.map(textOf)).size > 1 ? owners.map((owner) => named(owner.label, textOf(owner))) : owners.slice(0, 1).map(textOf);

/** The n-th panels with the same labels belong together. */
function matched(entries) {
  const groups = new Map();
  entries.forEach(({ label, figure }, number) => {
    const seen = [];
    for (const panel of decoded(figure).panels) {
      const labels = axesOf(panel) + (panel.colour_label ?? "");
      const key = `${seen.filter((other) => other === labels).length} ${labels}`;
      seen.push(labels);
      groups.set(key, [...(groups.get(key) ?? []), { label, number, panel }]);
    }
  });
  return [...groups.values()];
}

const widest = (ranges) => (ranges.every(Boolean) ? [Math.min(...ranges.map(([low]) => low)), Math.max(...ranges.map(([, high]) => high))] : null);

/** With one curve each, results differ by colour; with more, by the style of line. */
function mergedChart(group) {
  const isSimple = group.every(({ panel }) => panel.curves.length <= 1);
  const curves = group.flatMap(({ label, number, panel }) => panel.curves.map((curve, place) => {
    const byColour = isSimple || curve.style === "points";
    const look = { colour: CURVE_COLOURS[(byColour ? number + place * group.length : place) % CURVE_COLOURS.length], style: curve.style === "points" ? "points" : STYLES[number % STYLES.length] };
    return { ...curve, ...look, label: named(label, curve.label) };
  }));
  const isShared = (rule) => group.every(({ panel }) => panel.rules.some((other) => other.label === rule.label && other.value === rule.value));
  const rules = group.flatMap(({ label, number, panel }, place) => panel.rules.flatMap((rule) => {
    if (isShared(rule)) return place ? [] : [rule];
    return [{ ...rule, label: named(label, rule.label), colour: isSimple ? CURVE_COLOURS[number % CURVE_COLOURS.length] : undefined }];
  }));
  const limits = Object.fromEntries(["x_limits", "y_limits"].map((name) => [name, widest(group.map(({ panel }) => panel[name]))]));
  const title = told(group, ({ panel }) => panel.title).join("; ");
  return { ...group[0].panel, title, curves, rules, ...limits, thinned: group.some(({ panel }) => panel.thinned) };
}

/** The row of each map that is nearest to the first one's peak. */
function rowsThroughPeak(group) {
  const first = group[0].panel;
  const peak = least(first.values.length, (place) => -first.values[place]);
  const height = first.y[Math.floor(Math.max(peak, 0) / first.x.length)];
  const title = `Cut through the peak of ${group[0].label}`;
  return group.map(({ panel, ...owner }) => {
    const row = nearest(panel.y, height);
    const curve = { label: said(panel.y_label, panel.y[row]), x: panel.x, y: panel.values.subarray(row * panel.x.length, (row + 1) * panel.x.length), style: "solid" };
    return { ...owner, panel: { type: "chart", title, x_label: panel.x_label, y_label: panel.colour_label, curves: [curve], rules: [], labels: [] } };
  });
}

/** Draws `[{label, figure}, …]` in an element. */
export function overlayFigures(host, entries) {
  const [charts, maps] = [[], []];
  for (const group of matched(entries)) {
    if (group[0].panel.type === "chart") {
      charts.push(mergedChart(group));
      continue;
    }
    const limits = widest(group.map(({ panel }) => panel.limits));
    maps.push(...group.map(({ label, panel }) => ({ ...panel, title: named(label, panel.title), limits })));
    // A thinned map's row is no line of samples.
    if (group.every(({ panel }) => isGrid(panel) && !panel.thinned && panel.palette !== "phase")) charts.push(mergedChart(rowsThroughPeak(group)));
  }
  const title = told(entries, ({ figure }) => figure.title).join("\n");
  const conditions = told(entries, ({ figure }) => figure.conditions.join(", "));
  return drawFigure(host, { title, conditions, panels: [...maps, ...charts], columns: 2 });
}
