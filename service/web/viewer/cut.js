// The choice of a line across a map.

import { element } from "../dom.js";
import { menu, numberField, refill } from "./controls.js";
import { axesOf } from "./panel.js";
import { partsOf, samplesOf } from "./samples.js";

const ADVICE = {
  along: "Click the map, or press Enter on it, to move the cut.",
  start: "Click the map, or press Enter on it, at one end of the cut.",
  end: "Now choose the other end.",
};

export class Cut {
  node = element("div", { class: "nf-row" });
  #mode = "";
  #map = null;
  #ends = [0, 0, 0, 0];
  #start = null;

  constructor(onChange) {
    this.onChange = onChange;
  }

  /** The `line` and the `axes` that it is given in, or null. */
  get chosen() {
    if (!this.#mode) return null;
    const [[x0, y0, x1, y1], [left, right, bottom, top]] = [this.#ends, this.#map.extent];
    const line = { x: [left, y0, right, y0], y: [x0, bottom, x0, top], line: [x0, y0, x1, y1] }[this.#mode];
    return { line, axes: axesOf(this.#map) };
  }

  /** The map that is on show, if any. A cut holds only while the axes stay. */
  offer(map) {
    const isSame = map && this.#map && axesOf(map) === axesOf(this.#map);
    this.#map = map;
    if (isSame) return;
    this.#mode = "";
    this.#fill();
  }

  pick(panel, { x, y }) {
    if (!this.#mode || axesOf(panel) !== axesOf(this.#map)) return;
    if (this.#mode === "line" && !this.#start) this.#start = [x, y];
    else {
      this.#ends = [...(this.#start ?? [x, y]), x, y];
      this.#start = null;
      this.onChange();
    }
    this.#fill();
  }

  #choose(mode) {
    const [left, right, bottom, top] = this.#map.extent;
    const peak = samplesOf(this.#map).peak() ?? { x: left, y: bottom };
    if (mode === "line") this.#ends = [left, bottom, right, top];
    else if (!["x", "y"].includes(this.#mode)) this.#ends = [peak.x, peak.y, peak.x, peak.y];
    [this.#mode, this.#start] = [mode, null];
    this.#fill();
    this.onChange();
  }

  #fill() {
    if (!this.#map) return refill(this.node, []);
    const [x, y] = [this.#map.x_label, this.#map.y_label].map(partsOf);
    const modes = { "": "None", x: `Along ${x.name}`, y: `Along ${y.name}`, line: "Between two points" };
    const field = (word, place) => {
      const { name, unit } = place % 2 ? y : x;
      return numberField(`${word} ${name}${unit && ` (${unit})`}`, this.#ends[place], (value) => {
        this.#ends[place] = value;
        this.onChange();
      });
    };
    const fields = { "": [], x: [["At", 1]], y: [["At", 0]], line: [["From", 0], ["From", 1], ["To", 2], ["To", 3]] }[this.#mode];
    const advice = this.#mode === "line" ? ADVICE[this.#start ? "end" : "start"] : ADVICE.along;
    refill(this.node, [
      menu("Cut", Object.entries(modes).map(([value, label]) => ({ value, label })), this.#mode, (mode) => this.#choose(mode)),
      ...fields.map((given) => field(...given)),
      this.#mode && element("p", { class: "nf-advice", role: "status" }, advice),
    ]);
  }
}
