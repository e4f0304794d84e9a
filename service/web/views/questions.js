// The options of an upload. Those that a question names stand in view, and the rest are folded away.

import { optionsOf } from "../catalogue.js";
import { element } from "../dom.js";
import { buildForm } from "../form/form.js";
import { takenApart } from "../form/request.js";

/**
 * The options that a refusal asks for. Its message names them, but some are plain words too, such as
 * "field" and "columns". Those count only where they follow a word of advice. Failing that, its code may tell.
 */
export function askedFor(type, { code, message, errors }) {
  const names = Object.keys(optionsOf("post", `/v1/${type}s`).properties);
  if (errors.length) return names.filter((name) => errors.some(({ pointer }) => pointer === `/${name}`));
  const isNamed = (name) => new RegExp(name.includes("_") ? `\\b${name}\\b` : `(\\b[Gg]ive( one)?| with|\\) and) ${name}\\b`).test(message);
  return names.some(isNamed) ? names.filter(isNamed) : names.filter((name) => code?.endsWith(`_${name}`));
}

/** `onAnswer` takes the options. `given` are those that this same file was last read with. */
export function optionsForm(type, asked, given, onAnswer, ...buttons) {
  const form = buildForm({ ...optionsOf("post", `/v1/${type}s`), "x-main": asked }, given, { blank: "Not given" });

  function onsubmit(event) {
    event.preventDefault();
    const { spec, errors } = takenApart(form.read());
    form.showErrors(errors);
    if (!errors.length) onAnswer(spec);
  }

  const actions = element("div", { class: "actions" }, element("button", { class: "primary" }, "Read it again"), ...buttons);
  return { ...form, node: element("form", { class: "explained", novalidate: true, onsubmit }, form.node, actions) };
}
