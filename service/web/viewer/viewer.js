// The viewer of a job, a scan or a pattern. It holds only the slice on show.

import { download, json } from "../api.js";
import { element } from "../dom.js";
import { menu, refill } from "./controls.js";
import { Cut } from "./cut.js";
import { FigureView } from "./figure.js";
import { loadPlotly } from "./library.js";
import { decoded } from "./samples.js";
import { Figures, Slices } from "./subjects.js";

const collectionOf = (record) => ("status" in record ? "jobs" : "planes" in record ? "scans" : "patterns");
const isPartial = (panel) => panel.thinned || panel.windowed;

class Viewer {
  #figure = null;
  #latest = 0;
  #isBusy = false;
  #isBehind = false;

  constructor(base, catalogue) {
    this.base = base;
    const slices = catalogue.quantities.map((quantity) => new Slices(quantity, catalogue.stops));
    const richestFirst = slices.toSorted((one, other) => other.quantity.axes.length - one.quantity.axes.length);
    this.subjects = [...Figures.familiesOf(catalogue), ...richestFirst];
    this.subject = slices[0]?.isField ? slices[0] : this.subjects[0];
    this.cut = new Cut(() => {
      for (const plot of this.view.panels) if (plot.panel.type === "chart") plot.range = null;
      this.#step();
    });
    this.view = new FigureView({
      onZoom: (panel) => isPartial(panel) && this.#step(),
      onPick: (panel, sample) => this.cut.pick(panel, sample),
    });
    this.menus = element("div", { class: "nf-row" });
    this.sliders = element("div");
    this.fault = element("p", { class: "nf-fault", role: "alert" });
    this.hold = element("input", { type: "checkbox", onchange: () => this.hold.checked || this.refresh() });
    this.holding = element("label", { class: "nf-hold" }, this.hold, "Hold the colour scale");
    const save = (format) => element("button", { type: "button", onclick: () => this.#save(format) }, `Save as ${format.toUpperCase()}`);
    const foot = element("div", { class: "nf-foot" }, save("png"), save("svg"), this.holding);
    const controls = element("div", { class: "nf-controls" }, this.menus, this.cut.node);
    this.node = element("div", { class: "nf-viewer" }, controls, this.sliders, this.fault, this.view.node, foot);
    this.#fill();
  }

  #fill() {
    this.#fillMenus();
    refill(this.sliders, this.subject.sliders(() => this.#step()));
  }

  #fillMenus() {
    const choices = this.subjects.map(({ label, group }, value) => ({ value, label, group }));
    const show = menu("Show", choices, this.subjects.indexOf(this.subject), (place) => {
      this.subject = this.subjects[place];
      this.#restart();
    });
    const drawn = String(this.subject.drawn);
    const changed = () => {
      if (String(this.subject.drawn) !== drawn) return this.#restart();
      this.#fillMenus();
      this.refresh();
    };
    refill(this.menus, [show, ...this.subject.menus(changed)]);
  }

  /** Other axes are coming, so the zoom and the cut no longer hold. */
  #restart() {
    this.#figure = null;
    this.view.forget();
    this.cut.offer(null);
    this.#fill();
    this.refresh();
  }

  /** The zoomed part of a thinned panel, which is wanted in more detail. */
  get #detail() {
    const number = this.view.panels.findIndex(({ panel, range }) => range && isPartial(panel));
    const range = this.view.panels[number]?.range;
    return range ? { panel: number, window: [...range.x, ...range.y].join() } : {};
  }

  #url(format, more = {}) {
    const { path, query } = this.subject.address();
    const given = Object.entries({ ...query, cut: this.cut.chosen?.line.join(), ...more, format }).filter(([, value]) => value);
    return `${this.base}/${path}?${new URLSearchParams(given)}`;
  }

  #save(format) {
    download(this.#url(format), `${this.subject.address().name}.${format}`).catch((error) => (this.fault.textContent = error.message));
  }

  /** A dragged slider asks for one picture at a time, and skips the places passed meanwhile. */
  #step() {
    if (this.#isBusy) this.#isBehind = true;
    else this.refresh();
  }

  async refresh() {
    const ticket = ++this.#latest;
    [this.#isBusy, this.#isBehind] = [true, false];
    this.node.setAttribute("aria-busy", true);
    try {
      const cut = this.cut.chosen;
      const figure = await json(this.#url("json", this.#detail));
      if (ticket === this.#latest) await this.#show(decoded(figure), cut);
    } catch (error) {
      // The last picture must not pass for the one that was asked for.
      if (ticket === this.#latest) [this.fault.textContent, this.view.node.hidden] = [error.message, true];
    }
    if (ticket !== this.#latest) return;
    if (this.#isBehind) return this.refresh();
    this.#isBusy = false;
    this.node.setAttribute("aria-busy", false);
  }

  async #show(figure, cut) {
    figure.panels.forEach((panel, number) => {
      const before = this.#figure?.panels[number];
      if (this.hold.checked && panel.limits && before?.colour_label === panel.colour_label) panel.limits = before.limits;
    });
    const map = figure.panels.find((panel) => panel.type === "map");
    [this.#figure, this.fault.textContent, this.view.node.hidden] = [figure, "", false];
    this.holding.hidden = !map || !this.sliders.childElementCount;
    this.cut.offer(map);
    if (this.subject.forms && String(this.subject.forms) !== String(figure.forms)) {
      this.subject.forms = figure.forms;
      this.#fillMenus();
    }
    await this.view.show(figure, cut);
    // A panel whose axes changed has lost its zoom, and needs the whole again.
    this.#isBehind ||= this.view.panels.some(({ panel, range }) => panel.windowed && !range);
  }
}

const mounted = new WeakMap();

/** Shows a finished job, a scan or a pattern, given its JSON, in place of what an element held. */
export async function mountViewer(host, record) {
  const [base, ticket] = [`v1/${collectionOf(record)}/${record.id}`, Symbol()];
  mounted.set(host, ticket);
  host.replaceChildren(element("p", { role: "status" }, "Drawing…"));
  try {
    const [catalogue] = await Promise.all([json(`${base}/slices`), loadPlotly()]);
    if (mounted.get(host) !== ticket) return;
    const viewer = new Viewer(base, catalogue);
    host.replaceChildren(viewer.node);
    await viewer.refresh();
  } catch (error) {
    if (mounted.get(host) === ticket) host.replaceChildren(element("p", { class: "nf-fault", role: "alert" }, error.message));
  }
}
