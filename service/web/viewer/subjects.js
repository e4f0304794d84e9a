// What the viewer can show: a quantity's slices, or a family of figures.
// Each has a `label`, its `menus` and `sliders`, and the `address` of what is chosen now.

import { menu, slider } from "./controls.js";

const FORMS = { value: "Value", magnitude: "Magnitude", db: "Decibels", phase: "Phase" };
const SLIDERS = { z: "Height" };
const NO_AXIS = "";

const capitalised = (text) => (/^[a-z]{2}/.test(text) ? text[0].toUpperCase() + text.slice(1) : text);
const formChoices = (forms) => forms.map((form) => ({ value: form, label: FORMS[form] }));
const counted = (size) => (place) => `${place + 1} of ${size}`;

export class Slices {
  group = "Explore";

  constructor(quantity, stops) {
    Object.assign(this, { quantity, stops, label: quantity.label, at: [...quantity.at], drawn: [...quantity.drawn] });
    this.component = quantity.components[0];
    this.form = this.component.forms[0];
  }

  /** A field over a plane is better explored than pictured. */
  get isField() {
    return this.quantity.drawn.length !== 1 && this.quantity.components[0].forms.length > 1;
  }

  address() {
    const query = { component: this.component.name, form: this.form, drawn: this.drawn.join(), at: this.at.join() };
    return { path: `slices/${encodeURIComponent(this.quantity.name)}`, query, name: `${this.quantity.name}-${this.form}` };
  }

  menus(changed) {
    const { components, axes } = this.quantity;
    const long = axes.filter((axis) => axis.drawable && axis.size > 1).map((axis) => ({ value: axis.name, label: axis.label }));
    const forms = new Set(components.flatMap((component) => component.forms));
    const [across, up = NO_AXIS] = this.drawn;
    const choose = (text, choices, value, apply) => choices.length > 1 && menu(text, choices, value, (chosen) => {
      apply(chosen);
      changed();
    });
    const draw = (...names) => (this.drawn = names.filter(Boolean));
    return [
      choose("Component", components.map(({ name, label }) => ({ value: name, label })), this.component.name, (name) => {
        this.component = components.find((component) => component.name === name);
        if (!this.component.forms.includes(this.form)) this.form = this.component.forms[0];
      }),
      choose("As", formChoices([...forms]), this.form, (form) => {
        this.form = form;
        // A total has no phase.
        if (!this.component.forms.includes(form)) this.component = components.find((component) => component.forms.includes(form));
      }),
      choose("Across", long, across, (name) => draw(name, name === up ? across : up)),
      long.length > 1 && choose("Up", [...long, { value: NO_AXIS, label: "the value" }], up, (name) => {
        draw(name === across ? up || long.find((axis) => axis.value !== name).value : across, name);
      }),
    ];
  }

  sliders(stepped) {
    return this.quantity.axes.map((axis, number) => {
      if (axis.size < 2 || this.drawn.includes(axis.name)) return null;
      const stop = axis.stops === null ? counted(axis.size) : (place) => this.stops[axis.stops][place];
      return slider(SLIDERS[axis.name] ?? capitalised(axis.label), axis.size, this.at[number], stop, (place) => {
        this.at[number] = place;
        stepped();
      });
    });
  }
}

export class Figures {
  group = "Figures";
  place = 0;
  /** Known once a figure has come. */
  forms = [];

  constructor(label, names, heights) {
    Object.assign(this, { label, names, heights });
  }

  /** `field-0`, `field-1` and so on are one family, numbered like the heights if there are as many. */
  static familiesOf({ figures, quantities, stops }) {
    // A scan's planes are numbered in the order of its file, and its axes cannot be drawn.
    const height = quantities[0]?.axes.find((axis) => axis.name === "z" && axis.drawable);
    return [...Map.groupBy(figures, (name) => name.replace(/-\d+$/, "-"))].map(([key, names]) => {
      const stem = key.replace(/-$/, figures.includes(key.slice(0, -1)) ? "-maps" : "");
      const quantity = quantities.find(({ name }) => name === stem.replaceAll("-", "_"));
      return new Figures(quantity?.label ?? capitalised(stem.replaceAll("-", " ")).replace("Xz", "XZ"), names, stops[height?.stops]);
    });
  }

  address() {
    const name = this.names[this.place];
    return { path: `figures/${encodeURIComponent(name)}`, query: { form: this.form }, name };
  }

  menus(changed) {
    return this.forms.length < 2 ? [] : [menu("As", formChoices(this.forms), this.form ?? this.forms[0], (form) => {
      this.form = form;
      changed();
    })];
  }

  sliders(stepped) {
    const size = this.names.length;
    const number = (place) => Number(this.names[place].split("-").at(-1));
    const [text, stop] = this.heights?.length === number(size - 1) + 1 ? [SLIDERS.z, (place) => this.heights[number(place)]] : [this.label, counted(size)];
    return size < 2 ? [] : [slider(text, size, this.place, stop, (place) => {
      this.place = place;
      stepped();
    })];
  }
}
