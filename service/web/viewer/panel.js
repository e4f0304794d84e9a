// One plot, with its zoom, its read-out and its legend, for pointer and keyboard alike.

import { element } from "../dom.js";
import { samplesOf } from "./samples.js";
import { plotOf } from "./traces.js";

const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false, showAxisRangeEntryBoxes: false };
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const KEYS = "Arrows move, Home finds the peak, + and − zoom, 0 shows all.";
const HINT = "Point to read a value.";
const CLICK_PIXELS = 5;

export const axesOf = (panel) => JSON.stringify([panel.type, panel.x_label, panel.y_label]);

function legendEntry({ label, colour, style = "solid", hasHalo }) {
  const swatch = element("span", { class: `nf-swatch nf-${style}${hasHalo ? " nf-halo" : ""}` });
  swatch.style.color = colour;
  return element("li", {}, swatch, label);
}

export class Panel {
  /** The zoomed `x` and `y` in Plotly's terms, or null for the whole. */
  range = null;
  #whole = null;
  #sample = null;
  #width = 0;

  /** `onZoom` takes the range that is asked for, and `onPick` a chosen sample. */
  constructor({ onZoom, onPick }) {
    this.onZoom = onZoom;
    this.onPick = onPick;
    const tool = (text, label, onclick) => element("button", { type: "button", tabindex: -1, title: label, "aria-label": label, onclick }, text);
    this.title = element("span");
    this.plot = element("div", { "aria-hidden": "true" });
    this.cursor = element("div", { class: "nf-cursor", hidden: true });
    this.legend = element("ul", { class: "nf-legend" });
    this.readout = element("output", { class: "nf-readout" });
    this.area = element("div", { class: "nf-plot", tabindex: 0, role: "application" }, this.plot, this.cursor);
    const tools = [tool("+", "Zoom in", () => this.#zoom(0.5)), tool("−", "Zoom out", () => this.#zoom(2)), tool("All", "Show all", () => onZoom(null))];
    const head = element("div", { class: "nf-head" }, this.title, ...tools);
    this.node = element("div", { class: "nf-panel" }, head, this.area, this.legend, this.readout, element("p", { class: "nf-keys" }, KEYS));
    this.#listen();
    new ResizeObserver(() => {
      if (this.node.clientWidth && this.node.clientWidth !== this.#width) requestAnimationFrame(() => this.draw());
    }).observe(this.node);
  }

  async show(panel, cut) {
    if (this.panel && axesOf(this.panel) !== axesOf(panel)) this.forget();
    Object.assign(this, { panel, cut });
    this.samples = samplesOf(panel, (point, x, y) => {
      const [from, to] = [this.#pixel(point), this.#pixel({ x, y })];
      return [to.x - from.x, to.y - from.y];
    });
    this.title.textContent = panel.title;
    const subject = panel.type === "map" ? `Map of ${panel.colour_label}` : `Chart of ${panel.y_label}`;
    this.area.setAttribute("aria-label", `${[panel.title, subject].filter(Boolean).join(": ")}. ${KEYS}`);
    await this.draw();
  }

  forget() {
    this.range = this.#sample = null;
  }

  async draw() {
    this.#width = this.node.clientWidth || 320;
    const { traces, layout, legend } = plotOf(this.panel, this.#width, this.range, this.cut);
    this.legend.replaceChildren(...legend.map(legendEntry));
    const isNew = !this.plot.on;
    const drawn = Plotly.react(this.plot, traces, layout, CONFIG);
    if (isNew) {
      this.plot.on("plotly_relayout", () => this.onZoom(this.#shown()));
      this.plot.on("plotly_doubleclick", () => this.onZoom(null));
    }
    await drawn;
    if (!this.range) this.#whole = this.#shown();
    this.#measure();
    this.#read(this.#sample && this.samples.near(this.#sample));
  }

  #shown() {
    return { x: [...this.plot.layout.xaxis.range], y: [...this.plot.layout.yaxis.range] };
  }

  #measure() {
    this.box = this.plot.querySelector(".nsewdrag")?.getBoundingClientRect() ?? new DOMRect();
  }

  get #isLog() {
    return this.plot.layout.yaxis.type === "log";
  }

  /** A point in the terms of the axes' ranges. */
  #scaled({ x, y }) {
    return { x, y: this.#isLog ? Math.log10(y) : y };
  }

  #pixel(point) {
    const [{ x, y }, across, up] = [this.#scaled(point), this.plot.layout.xaxis.range, this.plot.layout.yaxis.range];
    return {
      x: this.box.left + (this.box.width * (x - across[0])) / (across[1] - across[0]),
      y: this.box.bottom - (this.box.height * (y - up[0])) / (up[1] - up[0]),
    };
  }

  #isInside({ x, y }) {
    return x >= this.box.left - 1 && x <= this.box.right + 1 && y >= this.box.top - 1 && y <= this.box.bottom + 1;
  }

  #under(event) {
    this.#measure();
    if (!this.box.width || !this.#isInside({ x: event.clientX, y: event.clientY })) return null;
    const { x, y } = this.#shown();
    const height = y[0] + ((y[1] - y[0]) * (this.box.bottom - event.clientY)) / this.box.height;
    return this.samples.near({ x: x[0] + ((x[1] - x[0]) * (event.clientX - this.box.left)) / this.box.width, y: this.#isLog ? 10 ** height : height });
  }

  #read(sample) {
    this.#sample = sample;
    const note = this.panel.thinned ? ["(thinned: zoom in for every sample)"] : [];
    this.readout.replaceChildren(...[...(sample?.text ?? [HINT]), ...note].flatMap((part) => [element("span", {}, part), " "]));
    this.readout.classList.toggle("nf-idle", !sample);
    const at = sample && this.#pixel(sample);
    this.cursor.hidden = !at || !this.#isInside(at);
    if (this.cursor.hidden) return;
    const origin = this.area.getBoundingClientRect();
    Object.assign(this.cursor.style, { left: `${at.x - origin.left}px`, top: `${at.y - origin.top}px` });
  }

  /** About the sample that is being read, and never beyond the whole. */
  #zoom(factor) {
    const [shown, at] = [this.#shown(), this.#sample ? this.#scaled(this.#sample) : {}];
    const range = {};
    let isWhole = true;
    for (const axis of ["x", "y"]) {
      const [[low, high], [first, last]] = [shown[axis], this.#whole[axis]];
      const span = Math.min(factor * (high - low), last - first);
      const middle = Number.isFinite(at[axis]) ? at[axis] : (low + high) / 2;
      const start = Math.max(first, Math.min(middle - span / 2, last - span));
      range[axis] = [start, start + span];
      isWhole &&= span > 0.999 * (last - first);
    }
    this.onZoom(isWhole ? null : range);
  }

  #press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    this.#measure();
    const arrow = ARROWS[event.key]?.map((step) => step * (event.shiftKey ? 10 : 1));
    if (arrow || event.key === "Home") {
      this.#read(arrow && this.#sample ? this.#sample.step(...arrow) : this.samples.peak());
      if (this.range && this.cursor.hidden) this.#zoom(1);
    } else if (event.key === "+" || event.key === "=") this.#zoom(0.5);
    else if (event.key === "-") this.#zoom(2);
    else if (event.key === "0") this.onZoom(null);
    else if (event.key === "Enter" && this.#sample) this.onPick(this.#sample);
    else return;
    event.preventDefault();
  }

  #click(press, release) {
    const isStill = Math.hypot(release.clientX - press.clientX, release.clientY - press.clientY) < CLICK_PIXELS;
    const sample = isStill && release.pointerId === press.pointerId && this.#under(release);
    if (!sample) return;
    this.#read(sample);
    this.onPick(sample);
  }

  #listen() {
    const handlers = {
      keydown: (event) => this.#press(event),
      // While the button is down, Plotly covers the page with an element of its own.
      pointerdown: (press) => document.addEventListener("pointerup", (release) => this.#click(press, release), { once: true }),
      pointermove: (event) => {
        const sample = !event.buttons && this.#under(event);
        if (sample) this.#read(sample);
      },
    };
    for (const [name, handler] of Object.entries(handlers)) this.area.addEventListener(name, handler);
  }
}
