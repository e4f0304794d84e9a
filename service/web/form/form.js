// A form for any JSON Schema that the service publishes.

import { element } from "../dom.js";
import { retold } from "../words.js";
import { record } from "./fields.js";
import { namesIn } from "./schema.js";
import { focusOn } from "./shell.js";

/** `abilities` joins the context that fields.js describes. */
export function buildForm(schema, value, abilities = {}) {
  const names = namesIn(schema);
  const retell = (text) => retold(text, names);
  const root = record({ defs: schema.$defs ?? {}, retell, offerFrequencies() {}, ...abilities }, schema, value, "", true);
  const error = element("p", { class: "error", tabindex: -1 });
  const node = element("div", { class: "form", oninput: () => (error.textContent = "") }, error, root.node);
  const whole = { node, child: root.child, complain: (text) => (error.textContent = text) };

  /** The deepest field that a pointer reaches. */
  function fieldAt(pointer) {
    let field = whole;
    for (const key of pointer.split("/").slice(1)) {
      const child = field.child?.(key);
      if (!child) break;
      field = child;
    }
    return field;
  }

  return {
    node,
    retell,
    read: root.read,
    /** Lists the uploads and jobs again. */
    refresh() {
      for (const picker of node.querySelectorAll(".picker")) picker.dispatchEvent(new Event("refresh"));
    },
    /** Puts each error beside its field, in place of the earlier ones, and goes to the first. */
    showErrors(errors) {
      for (const message of node.querySelectorAll(".error")) message.textContent = "";
      for (const input of node.querySelectorAll("[aria-invalid]")) input.ariaInvalid = null;
      const byField = Map.groupBy(errors, ({ pointer }) => fieldAt(pointer));
      for (const [field, own] of byField) {
        field.complain(own.map(({ detail }) => retell(detail)).join(" "));
        for (let up = field.node; up; up = up.parentElement) if (up.tagName === "DETAILS") up.open = true;
      }
      const [first] = byField.keys();
      if (first === whole) error.focus();
      else if (first) focusOn(first.node);
      node.querySelector(".error:not(:empty)")?.scrollIntoView({ block: "nearest" });
    },
  };
}
