// A scan or a pattern as it was read: its map, and what was understood and assumed of it.

import { optionsOf } from "../catalogue.js";
import { element, fold } from "../dom.js";
import { namesIn } from "../form/schema.js";
import { mountViewer } from "../viewer/index.js";
import { counted, fileNames, retold, worded } from "../words.js";
import { downloads, lifetime, renew, warnings } from "./records.js";
import { details, tableOf } from "./tables.js";

function planesOf(scan) {
  const rows = scan.planes.map(({ field, components, frequency_hz, z_m, points, nx, ny, has_phase }) => ({
    field: components.map((axis) => (axis === "level" ? axis : (field ?? "") + axis)),
    frequency_hz,
    z_m,
    points: nx * ny === points ? `${nx} × ${ny}` : points,
    phase: has_phase,
  }));
  const peaks = scan.peaks.map(({ frequency_hz, level, level_unit, x_m, y_m }) => ({ frequency_hz, level: `${level.toFixed(1)} ${level_unit}`, x_m, y_m }));
  return [
    peaks.length > 0 && fold("Peaks", () => [tableOf(peaks)], { open: true }),
    fold("Planes", () => [tableOf(rows)], { open: rows.length <= 8, note: counted(rows.length, "plane") }),
  ];
}

const portsOf = ({ ports, frequencies_hz, has_phase, theta_count, last_theta_deg, phi_count }) =>
  details({ ports, frequencies_hz, has_phase, theta_count, last_theta_deg, phi_count });

/** `top` stands above the map and `bottom` below all. `onDelete` follows the upload's deletion. */
export function uploadView(type, upload, { top, bottom, onDelete }) {
  const title = fileNames(upload.names);
  const options = namesIn(optionsOf("post", `/v1/${type}s`));
  const viewer = element("div", { class: "viewer" });
  const life = (record) => lifetime(type, record, title, (next) => (next ? (lifeNode = renew(lifeNode, life(next))) : onDelete()));
  let lifeNode = life(upload);
  mountViewer(viewer, upload);
  return [
    element("div", { class: "header" }, element("div", {}, element("h2", { tabindex: -1 }, title), element("p", { class: "note" }, `${worded(type)}, read as ${upload.format}`)), lifeNode),
    ...top,
    ...warnings([...upload.warnings.map(({ message }) => message), ...upload.assumed.map((text) => `Assumed: ${text}`)].map((text) => retold(text, options))),
    viewer,
    ...(type === "scan" ? planesOf(upload) : portsOf(upload)),
    upload.understood.length > 0 && fold("What was understood", () => [element("ul", {}, ...upload.understood.map((text) => element("li", {}, text)))]),
    ...bottom,
    ...downloads(type, upload),
  ];
}
