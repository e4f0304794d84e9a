// The inputs with which to start from an upload.

import { kinds } from "./catalogue.js";
import { currentDraft, load, valueOf } from "./editor.js";
import { has, tagOf, variantsOf } from "./form/schema.js";
import { rounded } from "./units.js";

/** The first field that takes a type of upload, in the kind on show or else in any. */
function placeFor(type) {
  for (const kind of [currentDraft().kind, ...kinds.values()]) {
    const { properties, $defs } = kind.spec_schema;
    for (const [name, schema] of Object.entries(properties)) {
      const variant = variantsOf($defs, schema).find((each) => has(each, `${type}_id`));
      if (variant) return { kind, name, variant };
    }
  }
}

/** Nothing of an earlier scan's inputs holds for a new one. It starts at its highest peak or first plane. */
function fromScan(scan) {
  const { kind, name } = placeFor("scan");
  const { field, frequency_hz, z_m, dx_m, points, x_range_m } = scan.planes[scan.peaks[0]?.plane ?? 0];
  const step = dx_m ?? (x_range_m[1] - x_range_m[0]) / Math.sqrt(points);
  const heights_m = z_m === null ? undefined : [z_m, ...[4, 9].map((steps) => rounded(z_m + steps * step, 4))];
  load(kind.name, { [name]: { scan_id: scan.id, z_m, field }, frequency_hz, heights_m });
}

/** A pattern is one part of a design, whose other inputs stay. */
function fromPattern(pattern) {
  const { kind, name, variant } = placeFor("pattern");
  const [tagName, tag] = tagOf(variant);
  load(kind.name, { ...valueOf(kind), [name]: { [tagName]: tag.const, pattern_id: pattern.id } });
}

export const startFrom = (type, upload) => (type === "scan" ? fromScan : fromPattern)(upload);
