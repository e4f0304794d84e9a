// A figure's panels. Those with the same axes zoom together.

import { element } from "../dom.js";
import { loadPlotly } from "./library.js";
import { Panel, axesOf } from "./panel.js";
import { decoded } from "./samples.js";

export class FigureView {
  panels = [];

  /** `onZoom` takes a panel's description, and `onPick` that and the sample picked. */
  constructor({ onZoom = () => {}, onPick = () => {} } = {}) {
    Object.assign(this, { onZoom, onPick });
    this.title = element("figcaption");
    this.grid = element("div", { class: "nf-panels" });
    this.node = element("figure", { class: "nf-figure" }, this.title, this.grid);
  }

  /** Takes a decoded figure. `cut` has the `axes` of the maps to mark, and the `line`. */
  async show(figure, cut = null) {
    await loadPlotly();
    this.title.replaceChildren(figure.title, element("small", {}, figure.conditions.join(" · ")));
    this.grid.dataset.columns = Math.min(figure.panels.length, Math.max(figure.columns, cut ? 2 : 1));
    for (const panel of this.panels.splice(figure.panels.length)) panel.node.remove();
    for (let number = this.panels.length; number < figure.panels.length; number++) {
      this.panels.push(new Panel({ onZoom: (range) => this.#zoom(number, range), onPick: (sample) => this.onPick(this.panels[number].panel, sample) }));
      this.grid.append(this.panels[number].node);
    }
    await Promise.all(figure.panels.map((panel, number) => this.panels[number].show(panel, cut?.axes === axesOf(panel) ? cut.line : null)));
  }

  /** Drops the zoom and the read-out. */
  forget() {
    for (const panel of this.panels) panel.forget();
  }

  #zoom(number, range) {
    const axes = axesOf(this.panels[number].panel);
    for (const other of this.panels.filter(({ panel }) => axesOf(panel) === axes)) {
      other.range = range;
      other.draw();
    }
    this.onZoom(this.panels[number].panel);
  }
}

const views = new WeakMap();

/** Draws a figure's JSON in an element, in place of what it held. */
export async function drawFigure(host, figure) {
  if (!views.has(host)) views.set(host, new FigureView());
  const view = views.get(host);
  if (view.node.parentNode !== host) host.replaceChildren(view.node);
  view.forget();
  await view.show(decoded(figure));
}
