// What every field is made of.
//
// A field is { node, read(), complain(text), child?(key), leave?() }. read() gives undefined where
// it is blank, and leave() is called as it is taken away.
// `about` is what its parent knows: { label, unit, hint, fallback, required, chooser }.

import { element } from "../dom.js";

let serial = 0;

/** Tells the form of a change that no input has reported. */
export const announce = (node) => node.dispatchEvent(new Event("input", { bubbles: true }));

export const focusOn = (node) => node.querySelector("input, textarea, select:not(.chooser)")?.focus();

/** A label, one control or a group of them, and the place for an error. `tools` stand beside the label. */
export function shell({ label, unit, hint, chooser }, control, { wide = false, tools = [] } = {}) {
  const id = `field-${serial++}`;
  const isGroup = control.tagName === "DIV";
  const caption = element(
    isGroup ? "span" : "label",
    { id: `${id}-label`, for: !isGroup && id, class: chooser ? "unseen" : "label" },
    label,
    unit && element("span", { class: "unit" }, ` (${unit})`),
  );
  const error = element("p", { class: "error", id: `${id}-error` });
  control.id = id;
  control.setAttribute("aria-describedby", `${id}-error ${id}-hint`);
  if (isGroup) {
    control.setAttribute("role", "group");
    control.setAttribute("aria-labelledby", caption.id);
  }
  const node = element(
    "div",
    { class: wide ? "field wide" : "field", "data-hint": hint },
    element("div", { class: "caption" }, chooser, caption, ...tools),
    control,
    error,
    element("p", { class: "hint", id: `${id}-hint` }, hint),
  );

  function complain(text) {
    error.textContent = text;
    if (!isGroup) control.ariaInvalid = text ? "true" : null;
  }

  node.addEventListener("input", () => complain(""));
  return { node, complain };
}

/** A field that stands for whichever field was last put in it. */
export function slot() {
  const node = element("div", { class: "contents" });
  let held;
  return {
    node,
    put(field) {
      held = field;
      node.replaceChildren(field.node);
    },
    /** Puts a field there at the user's wish. */
    swap(field) {
      this.put(field);
      focusOn(node);
      announce(node);
    },
    read: () => held.read(),
    child: (key) => held.child?.(key),
    complain: (text) => held.complain(text),
  };
}
