// What jobs and uploads have in common: warnings, downloads, and a lifetime that can be changed.

import { download, relative, remove, send } from "../api.js";
import { hasEnded, optionsOf } from "../catalogue.js";
import { button, element, fold } from "../dom.js";
import { variantsOf } from "../form/schema.js";
import { counted, fromNow, moment } from "../words.js";

const [WEEK_S, FEW_WARNINGS] = [604_800, 8];
const FORMAT_NAMES = { html: "Report (HTML)", npz: "NumPy (NPZ)", mat: "MATLAB", vtk: "ParaView (VTK)", ports: "Port table", hfss: "HFSS sources" };

export function warnings(messages) {
  const items = (some) => element("ul", { class: "warnings", "aria-label": "Warnings" }, ...some.map((text) => element("li", {}, text)));
  const [first, rest] = [messages.slice(0, FEW_WARNINGS), messages.slice(FEW_WARNINGS)];
  return [first.length > 0 && items(first), rest.length > 0 && fold(counted(rest.length, "more warning"), () => [items(rest)])];
}

/** Every format that the service offers for a job or an upload, and each of a job's CSV tables. */
export function downloads(type, record) {
  const { format } = optionsOf("get", `/v1/${type}s/{id}/result`).properties;
  if (!format) return [];
  const [stem, tables] = [`${record.kind ?? type}-${record.id.slice(0, 8)}`, Object.entries(record.links.tables ?? {})];
  const hasWeights = tables.some(([, link]) => /[=,]weights(,|$)/.test(link));
  const applies = (name) => (name === "csv" ? !tables.length : hasWeights || !["ports", "hfss"].includes(name));
  const file = (name) =>
    button(FORMAT_NAMES[name] ?? name.toUpperCase(), () => download(`v1/${type}s/${record.id}/result?format=${name}`, name === "json" ? `${stem}.json` : undefined));
  const csv = ([name, link]) => button(`CSV of ${name}`, () => download(relative(link), `${stem}-${name}.csv`));
  const formats = variantsOf({}, format).flatMap((variant) => variant.enum).filter(applies);
  return [element("h3", {}, "Download"), element("div", { class: "actions small", role: "group", "aria-label": "Download" }, ...formats.map(file), ...tables.map(csv))];
}

/** A record's expiry, and the buttons that end, keep and delete it. `onChange` takes the record, or nothing once it is gone. */
export function lifetime(type, record, title, onChange) {
  const path = `v1/${type}s/${record.id}`;
  const act = (text, action) => button(text, async () => onChange(await action()), { "aria-label": `${text}: ${title}` });
  if (type === "job" && !hasEnded(record)) return element("div", { class: "lifetime" }, act("Cancel", () => send("POST", `${path}/cancel`)));
  const { expires_at: expiry } = record;
  const erase = async () => (confirm(`Delete “${title}” for good?`) ? void (await remove(path)) : record);
  return element(
    "div",
    { class: "lifetime" },
    element("span", { title: expiry && moment(expiry) }, expiry ? `Expires ${fromNow(expiry)}` : "Kept"),
    act(expiry ? "Keep" : "Let expire", () => send("PUT", `${path}/expiry`, { ttl_s: expiry ? null : WEEK_S })),
    act("Delete", erase),
  );
}

/** Replaces a node. If the keyboard was on one of its controls, it goes to the one in the same place. */
export function renew(node, next) {
  const controls = (root) => [...root.querySelectorAll("a, button, input")];
  const place = controls(node).indexOf(document.activeElement);
  node.replaceWith(next);
  controls(next)[place]?.focus();
  return next;
}
