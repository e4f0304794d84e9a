// Fields with no number in them.

import { element, option } from "../dom.js";
import { worded } from "../words.js";
import { shell } from "./shell.js";

const tick = (checked) => element("input", { type: "checkbox", checked });

export function yesOrNo(value, about) {
  const box = tick(value ?? about.fallback);
  const field = shell(about, box, { wide: true });
  field.node.classList.add("ticked");
  return { ...field, read: () => (box.checked === Boolean(about.fallback) ? undefined : box.checked) };
}

/** `blank` is what leaving it out is called. */
export function oneOf(names, value, about, blank) {
  const mayBeBlank = !about.required && about.fallback === undefined;
  const select = element("select", {}, mayBeBlank && option("", blank), ...names.map((name) => option(name, worded(name))));
  select.value = value ?? about.fallback ?? select.value;
  const wide = names.some((name) => String(name).length > 14);
  return { ...shell(about, select, { wide }), read: () => names.find((name) => String(name) === select.value) };
}

export function someOf(names, value, about) {
  const boxes = names.map((name) => tick(value?.includes(name)));
  const group = element("div", { class: "ticks" }, ...boxes.map((box, place) => element("label", {}, box, names[place])));
  const read = () => {
    const chosen = names.filter((_, place) => boxes[place].checked);
    return chosen.length ? chosen : undefined;
  };
  return { ...shell(about, group, { wide: true }), read };
}

export function freeText(value, about) {
  const input = element("input", { value, placeholder: about.fallback, spellcheck: "false", autocapitalize: "off" });
  return { ...shell(about, input), read: () => input.value.trim() || undefined };
}
