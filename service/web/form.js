// A form for any JSON Schema that the service publishes.
// Each builder returns { node, read(), child(key), complain(text) }; read() gives undefined if blank.

import { button, element, labelOf } from "./dom.js";

let serial = 0;

export function buildForm(schema, value) {
  const root = build(schema.$defs ?? {}, schema, value, "", true);
  return {
    node: root.node,
    read: root.read,
    clearErrors() {
      for (const message of root.node.querySelectorAll(".error")) message.textContent = "";
      for (const input of root.node.querySelectorAll("[aria-invalid]")) input.removeAttribute("aria-invalid");
    },
    /** Put each error beside the deepest field that its pointer reaches, and focus the first. */
    showErrors(errors) {
      for (const { pointer, detail } of errors.toReversed()) {
        let field = root;
        for (const key of pointer.split("/").slice(1)) field = field.child?.(key) ?? field;
        field.complain(detail);
        for (let up = field.node; up; up = up.parentElement) if (up.tagName === "DETAILS") up.open = true;
        field.node.querySelector("input, select, textarea")?.focus();
      }
    },
  };
}

function resolve(defs, schema) {
  const { $ref, ...own } = schema;
  return $ref ? { ...defs[$ref.split("/").pop()], ...own } : schema;
}

/** The forms that a value may take, without null. */
function variantsOf(defs, schema) {
  const members = schema.oneOf ?? schema.anyOf;
  if (!members) return schema.type === "null" ? [] : [schema];
  return members.flatMap((member) => variantsOf(defs, resolve(defs, member)));
}

function build(defs, given, value, label, required) {
  const schema = resolve(defs, given);
  const variants = variantsOf(defs, schema);
  const about = { label, hint: schema.description, fallback: schema.default, required };
  if (variants.every((variant) => !isComposite(defs, variant))) return leaf(defs, variants, value, about);
  return group(defs, variants, value ?? schema.default ?? undefined, about);
}

function isComposite(defs, schema) {
  if (schema.type === "array" && schema.items) {
    return variantsOf(defs, resolve(defs, schema.items)).some((item) => item.type === "object");
  }
  return schema.type === "object";
}

const tagOf = (schema) => Object.entries(schema.properties ?? {}).find(([, part]) => "const" in part);

function variantName(schema) {
  if (tagOf(schema)) return tagOf(schema)[1].const;
  if (schema.type !== "object") return schema.type === "array" ? "list" : "number";
  return schema.title.replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase();
}

function fits(schema, value) {
  if (Array.isArray(value)) return schema.type === "array";
  if (typeof value !== "object") return schema.type !== "object" && schema.type !== "array";
  const tag = tagOf(schema);
  if (tag) return value[tag[0]] === tag[1].const;
  return schema.type === "object" && Object.keys(value).every((name) => name in schema.properties);
}

function group(defs, variants, value, { label, hint, fallback, required }) {
  const error = element("p", { class: "error" });
  const body = element("div", { class: "group" });
  const optional = !required && (fallback === undefined || fallback === null);
  const toggle = optional ? element("input", { type: "checkbox" }) : undefined;
  const legend = element("legend", {}, toggle ? element("label", {}, toggle, label) : label);
  const node = label ? element("fieldset", {}, legend, body, error) : element("div", {}, body, error);
  const choice = element(
    "select",
    { "aria-label": `${label}: form`, class: "wide" },
    ...variants.map((variant) => element("option", {}, variantName(variant))),
  );
  let inner;

  function show(current) {
    const variant = variants[choice.selectedIndex];
    const on = !toggle || toggle.checked;
    node.classList.toggle("off", !on);
    if (!on) inner = undefined;
    else if (variant.type === "object") inner = record(defs, variant, current);
    else if (isComposite(defs, variant)) inner = list(defs, variant, current, label);
    else inner = leaf(defs, [variant], current, { label, required: true });
    for (const child of [...body.children]) if (child !== choice || !on) child.remove();
    if (!on) return;
    if (variants.length > 1 && !choice.parentNode) body.append(choice);
    body.append(inner.node);
    if (label && hint) body.append(element("p", { class: "hint" }, hint));
  }

  const switched = () => {
    const held = inner?.read();
    show(typeof held === "object" && !Array.isArray(held) && tagOf(variants[choice.selectedIndex]) ? held : undefined);
  };
  choice.selectedIndex = Math.max(0, value === undefined ? 0 : variants.findIndex((v) => fits(v, value)));
  choice.addEventListener("change", switched);
  if (toggle) toggle.checked = value !== undefined;
  toggle?.addEventListener("change", () => show(value));
  show(value);
  return {
    node,
    read: () => inner?.read(),
    child: (key) => inner?.child?.(key),
    complain: (text) => (inner?.complain ?? ((more) => error.prepend(`${more} `)))(text),
  };
}

/** The fields that are required or given, and the rest folded away. */
function record(defs, schema, value) {
  const node = element("div", { class: "group" });
  const more = element("div", { class: "more" });
  const fields = new Map();
  for (const [name, part] of Object.entries(schema.properties)) {
    if ("const" in part) {
      fields.set(name, { read: () => part.const });
      continue;
    }
    const required = schema.required?.includes(name) ?? false;
    const given = value?.[name] ?? undefined;
    const changed = given !== undefined && JSON.stringify(given) !== JSON.stringify(part.default);
    fields.set(name, build(defs, part, given, labelOf(name), required));
    (required || changed ? node : more).append(fields.get(name).node);
  }
  if (!node.children.length) node.append(...more.children);
  if (more.children.length) node.append(element("details", {}, element("summary", {}, "More"), more));
  return {
    node,
    child: (key) => (fields.get(key)?.node ? fields.get(key) : undefined),
    read: () =>
      Object.fromEntries([...fields].map(([name, field]) => [name, field.read()]).filter(([, held]) => held !== undefined)),
  };
}

function list(defs, schema, value, label) {
  let items = [];
  const node = element("div", { class: "group" });
  const read = () => items.map((item) => item.read());

  function show(values) {
    items = values.map((item, index) => build(defs, schema.items, item, `${label} ${index + 1}`, true));
    const change = (next) => () => {
      show(next(read()));
      node.querySelector(":scope > .actions button").focus();
    };
    const actions = [button("Add one", change((held) => [...held, undefined]))];
    if (items.length > 1) actions.push(button("Remove the last", change((held) => held.slice(0, -1))));
    node.replaceChildren(...items.map((item) => item.node), element("div", { class: "actions wide" }, ...actions));
  }

  show(value ?? [undefined]);
  return { node, read, child: (key) => items[key] };
}

function asText(value) {
  if (value === undefined || value === null) return "";
  if (Array.isArray(value)) return JSON.stringify(value).slice(1, -1).replaceAll(",", ", ");
  return typeof value === "number" && Math.abs(value) >= 1e6 ? value.toExponential().replace("+", "") : String(value);
}

/** What cannot be read is sent as typed, and the service says what is wrong with it. */
function fromText(text, type) {
  if (text === "") return undefined;
  if (type === "string") return text;
  if (type !== "array") return Number.isFinite(Number(text)) ? Number(text) : text;
  try {
    const parsed = JSON.parse(`[${text}]`);
    return parsed.length === 1 && Array.isArray(parsed[0]) ? parsed[0] : parsed;
  } catch {
    return text;
  }
}

function leaf(defs, variants, value, { label, hint, fallback, required }) {
  const id = `field-${serial++}`;
  const { type, enum: options } = variants[0];
  const attributes = { id, "aria-describedby": `${id}-error ${id}-hint` };
  let input;
  let read = () => fromText(input.value.trim(), type);
  if (type === "boolean") {
    input = element("input", { ...attributes, type: "checkbox", checked: Boolean(value ?? fallback) });
    read = () => (input.checked === Boolean(fallback) ? undefined : input.checked);
  } else if (options) {
    const names = required || fallback ? options : ["", ...options];
    input = element("select", attributes, ...names.map((name) => element("option", {}, name)));
    input.value = value ?? fallback ?? names[0];
  } else {
    const text = asText(value);
    input = element(text.length > 60 ? "textarea" : "input", { ...attributes, placeholder: asText(fallback), spellcheck: "false" });
    input.value = text;
  }
  const error = element("p", { class: "error", id: `${id}-error` });
  const node = element(
    "div",
    { class: type === "array" || options ? "field wide" : "field" },
    element("label", { for: id }, label),
    input,
    error,
    element("p", { class: "hint", id: `${id}-hint` }, hint ?? ""),
  );
  const complain = (text) => {
    error.prepend(`${text} `);
    input.setAttribute("aria-invalid", "true");
  };
  return { node, read, complain };
}
