// Uploads, earlier jobs, their planes and their frequencies, each picked from a list.

import { json } from "../api.js";
import { SWEEP, arraysOf, jobTitle } from "../catalogue.js";
import { button, element, fill, option, turns } from "../dom.js";
import { rounded, typed } from "../units.js";
import { fileNames, moment } from "../words.js";
import { someOf } from "./choices.js";
import { number } from "./numbers.js";
import { Unreadable } from "./reading.js";
import { Varied } from "./request.js";
import { announce, shell } from "./shell.js";

async function storedOf(type, suits) {
  if (type !== "job") return (await json(`v1/${type}s`))[`${type}s`].map((upload) => [upload, fileNames(upload.files)]);
  const { jobs } = await json("v1/jobs?status=succeeded&limit=200");
  return jobs.filter(suits).map((job) => [job, jobTitle(job)]);
}

/** A scan, a pattern, or a job that `suits`. It lists them again at the event "refresh". */
export function picker(context, type, initial, about, { suits, onPick = () => {} } = {}) {
  const select = element("select", { class: "picker", onchange: onPick }, option(typeof initial === "string" ? initial : "", "…"));
  const begin = turns();

  async function refresh() {
    const isLatest = begin();
    const stored = await storedOf(type, suits);
    if (!isLatest()) return;
    const chosen = select.value;
    const options = stored.map(([record, title]) => option(record.id, `${title} · ${moment(record.created_at)}`));
    const isUnlisted = chosen && !stored.some(([record]) => record.id === chosen);
    fill(select, option("", stored.length ? "Choose…" : "None yet"), isUnlisted && option(chosen, `An older or expired ${type}`), ...options);
    select.value = chosen;
  }

  function take(upload) {
    if (!select.isConnected) return false;
    fill(select, option(upload.id, fileNames(upload.names)));
    onPick();
    announce(select);
    return true;
  }

  const tools = type === "job" ? [] : [button("Upload…", () => context.upload(type, take), { class: "tool shown", "aria-label": `Upload a ${type}` })];
  select.addEventListener("refresh", refresh);
  refresh();
  return { ...shell(about, select, { wide: true, tools }), read: () => select.value || new Unreadable(`Choose a ${type}.`) };
}

/** A pattern, whose frequencies are offered to the form. */
export function patternSource(context, initial, about) {
  const begin = turns();
  const source = picker(context, "pattern", initial, about, { onPick: load });

  async function load() {
    const [isLatest, id] = [begin(), source.read()];
    const pattern = id instanceof Unreadable ? undefined : await json(`v1/patterns/${id}`).catch((problem) => void source.complain(problem.message));
    if (isLatest()) context.offerFrequencies(pattern?.frequencies_hz ?? [], false);
  }

  function leave() {
    begin();
    context.offerFrequencies([], false);
  }

  if (initial) load();
  return { ...source, leave };
}

const fieldsOf = (job) => ["E", "H"].filter((field) => arraysOf(job).some((name) => name.match(`^${field.toLowerCase()}[xyz]$`)));

async function planesOf(type, id) {
  const record = await json(`v1/${type}s/${id}`);
  if (type === "scan") return record.planes;
  const { arrays } = await json(`v1/jobs/${id}/result?format=json&arrays=z_m`);
  return fieldsOf(record).flatMap((field) => arrays.z_m.map((z_m) => ({ field, z_m, frequency_hz: record.summary.frequency_hz })));
}

const planeName = ({ field, z_m }) => `${field ?? "Levels"} at ${z_m === null ? "an unknown height" : `z = ${typed(rounded(z_m, 6), "m")}`}`;

/** A plane of a scan or of a job. The one that `leads` a form offers its frequencies to it. */
export function planeSource(context, type, initial, leads) {
  const key = `${type}_id`;
  const select = element("select", { onchange: () => (wanted = planes[select.value] ?? {}) });
  const plane = shell({ label: "Plane" }, select);
  const suits = (job) => job.kind !== SWEEP && fieldsOf(job).length > 0;
  const source = picker(context, type, initial?.[key], { label: type === "scan" ? "File" : "Job" }, { suits, onPick: () => load(true) });
  const components = someOf([..."xyz"], initial?.components, { label: "Use only these components" });
  const begin = turns();
  let [planes, wanted] = [[], initial ?? {}];

  async function load(isNew) {
    const [isLatest, id] = [begin(), source.read()];
    if (isNew) wanted = {};
    if (isNew && leads) context.offerFrequencies([], true);
    fill(select);
    const all = id instanceof Unreadable ? [] : await planesOf(type, id).catch((problem) => (source.complain(problem.message), []));
    if (!isLatest()) return;
    planes = [...new Map(all.map((each) => [`${each.field} ${each.z_m}`, each])).values()];
    const off = ({ z_m }) => Math.abs(z_m - (wanted.z_m ?? z_m));
    const fitting = planes.filter((each) => each.field === (wanted.field ?? each.field) && off(each) <= 1e-3 * Math.abs(each.z_m) + 1e-9);
    const isSettled = fitting.length === 1 || (fitting.length > 1 && typeof wanted.z_m === "number" && wanted.field);
    fill(select, (planes.length !== 1 || !isSettled) && option("", "Choose…"), ...planes.map((each, place) => option(place, planeName(each))));
    if (isSettled) select.value = planes.indexOf(fitting.sort((one, other) => off(one) - off(other))[0]);
    if (leads) context.offerFrequencies([...new Set(all.map((each) => each.frequency_hz).filter(Boolean))], isNew);
    if (isNew) announce(select);
  }

  load(false);
  components.node.classList.remove("wide");
  return {
    node: element("div", { class: "grid" }, source.node, plane.node, components.node),
    read: () => ({ [key]: source.read(), z_m: wanted.z_m ?? (select.length > 1 && !select.value ? new Unreadable("Choose a plane.") : undefined), field: wanted.field ?? undefined, components: components.read() }),
    child: (name) => ({ [key]: source, z_m: plane, field: plane, components })[name],
    leave() {
      begin();
      if (leads) context.offerFrequencies([], false);
    },
  };
}

/** A form's frequency: typed, or picked from those of its scan or pattern. A new scan never inherits the last one's. */
export function frequency(context, initial, about) {
  const node = element("div", { class: "contents" });
  const select = element("select", { onchange: show });
  const picked = shell(about, select, { wide: true });
  const isAll = (value) => value instanceof Varied && value.axis === "all";
  let own;

  function show() {
    if (select.value === "other") node.append(own.node);
    else own.node.remove();
  }

  function offer(frequencies, value) {
    const isOffered = frequencies.length > 0 || isAll(value);
    own = number(context, isAll(value) ? undefined : value, isOffered ? { ...about, label: "Other frequency" } : about);
    const sorted = frequencies.toSorted((one, other) => one - other);
    const match = sorted.find((each) => each === value) ?? sorted.find((each) => Math.abs(each / value - 1) < 1e-9);
    fill(
      select,
      sorted.length > 1 && option("", "Choose…"),
      (sorted.length > 1 || isAll(value)) && option("all", "All frequencies, as a sweep"),
      ...sorted.map((each) => option(each, typed(rounded(each, 9), "Hz"))),
      option("other", "Another value, or a range…"),
    );
    if (value !== undefined) select.value = isAll(value) ? "all" : (match ?? "other");
    fill(node, isOffered && picked.node);
    show();
  }

  const read = () => (select.value === "other" ? own.read() : select.value === "all" ? new Varied("all") : Number(select.value) || undefined);
  const shown = () => (select.value === "other" ? own : picked);
  context.offerFrequencies = (frequencies, isNew) => {
    if (frequencies.length || isNew || picked.node.isConnected) offer(frequencies, isNew ? undefined : read());
  };
  offer([], initial);
  return { node, read, child: (key) => shown().child?.(key), complain: (text) => shown().complain(text) };
}
