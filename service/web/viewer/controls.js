// Labelled controls.

import { element } from "../dom.js";

let count = 0;

function labelled(text, control, className, ...after) {
  control.id = `nf-control-${++count}`;
  return element("div", { class: className }, element("label", { for: control.id }, text), control, ...after);
}

/** Choices are `{value, label, group}`, where a group is optional. */
export function menu(text, choices, value, onChange) {
  const select = element("select", { onchange: () => onChange(select.value) });
  for (const [group, members] of Map.groupBy(choices, (choice) => choice.group)) {
    const options = members.map((choice) => element("option", { value: choice.value }, choice.label));
    select.append(...(group ? [element("optgroup", { label: group }, ...options)] : options));
  }
  select.value = value;
  return labelled(text, select, "nf-field");
}

/** `stop` gives the text of a place. */
export function slider(text, size, place, stop, onChange) {
  const input = element("input", { type: "range", min: 0, max: size - 1, value: place });
  const value = element("span", { "aria-hidden": "true" });
  function tell() {
    value.textContent = stop(input.valueAsNumber);
    input.setAttribute("aria-valuetext", value.textContent);
  }
  input.addEventListener("input", () => {
    tell();
    onChange(input.valueAsNumber);
  });
  tell();
  return labelled(text, input, "nf-slider", value);
}

export function numberField(text, value, onChange) {
  const input = element("input", { type: "number", step: "any", value: Number(value.toPrecision(6)) });
  input.addEventListener("change", () => {
    const isNumber = Number.isFinite(input.valueAsNumber);
    input.setAttribute("aria-invalid", !isNumber);
    if (isNumber) onChange(input.valueAsNumber);
  });
  return labelled(text, input, "nf-field");
}

/** Replaces an element's controls. The one that had the focus passes it to its successor. */
export function refill(host, controls) {
  const focused = host.contains(document.activeElement) && document.activeElement.labels?.[0]?.textContent;
  host.replaceChildren(...controls.filter(Boolean));
  [...host.querySelectorAll("label")].find((label) => label.textContent === focused)?.control.focus();
}
