// Between what a form holds and a request. A form's value is a spec in which any number may be
// Varied, and any text Unreadable.

import { SWEEP } from "../catalogue.js";
import { Unreadable } from "./reading.js";

/** A number that is swept over an axis, or over "all" of a scan's frequencies. */
export class Varied {
  constructor(axis) {
    this.axis = axis;
  }

  get first() {
    return this.axis.start ?? (Array.isArray(this.axis) ? this.axis[0] : undefined);
  }
}

export const isTree = (value) => value !== null && typeof value === "object";

export const holdsVaried = (value) => value instanceof Varied || (isTree(value) && Object.values(value).some(holdsVaried));

/** The spec with each swept number at its first value, the sweep's axes, and the unreadable fields. */
export function takenApart(value) {
  const [vary, errors] = [{}, []];

  function plain(node, pointer) {
    if (node instanceof Unreadable) return void errors.push({ pointer, detail: node.message });
    if (node instanceof Varied) {
      vary[pointer] = plain(node.axis, pointer);
      return node.first;
    }
    if (!isTree(node)) return node;
    if (Array.isArray(node)) return node.map((item, place) => (isTree(item) ? plain(item, `${pointer}/${place}`) : item));
    return Object.fromEntries(Object.entries(node).map(([key, part]) => [key, plain(part, `${pointer}/${key}`)]));
  }

  return { spec: plain(value, ""), vary, errors };
}

/** The kind and body to post for a form's value, and its unreadable fields. */
export function requestOf(kind, value, keep = []) {
  const { spec, vary, errors } = takenApart(value);
  return Object.keys(vary).length ? { kind: SWEEP, body: { kind, spec, vary, keep }, errors } : { kind, body: spec, errors };
}

/** The kind, the form's value and the kept arrays that a job came from. */
export function inputsOf(job) {
  if (job.kind !== SWEEP) return { kind: job.kind, value: job.spec, keep: [] };
  const value = structuredClone(job.spec.spec);
  for (const [pointer, axis] of Object.entries(job.spec.vary)) {
    const keys = pointer.split("/").slice(1);
    const parent = keys.slice(0, -1).reduce((node, key) => (node[key] ??= {}), value);
    parent[keys.at(-1)] = new Varied(typeof axis === "number" ? [axis] : axis);
  }
  return { kind: job.spec.kind, value, keep: job.spec.keep };
}

/** The service's errors about a request, each with its place in the form. */
export const placed = ({ kind }, errors) => errors.map(({ pointer, detail }) => ({ pointer: kind === SWEEP ? unswept(pointer) : pointer, detail }));

function unswept(pointer) {
  const [, part, key = "", ...rest] = pointer.split("/");
  if (part === "spec") return pointer.slice("/spec".length);
  return part === "vary" ? [key.replaceAll("~1", "/"), ...rest].join("/") : "";
}
