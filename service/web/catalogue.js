// What the service says that it can do: its kinds, and the options of its routes.

import { json } from "./api.js";
import { fileNames } from "./words.js";

export const SWEEP = "sweep";
export const kinds = new Map();
let paths;

export async function loadCatalogue() {
  const [described, openapi] = await Promise.all([json("v1/kinds"), json("openapi.json")]);
  for (const kind of described) kinds.set(kind.name, kind);
  paths = openapi.paths;
}

/** A route's query parameters, as the schema of an object. */
export function optionsOf(method, path) {
  const parameters = paths[path]?.[method].parameters.filter((parameter) => parameter.in === "query") ?? [];
  return { type: "object", properties: Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])) };
}

export const hasEnded = (job) => ["succeeded", "failed", "cancelled"].includes(job.status);

export function kindTitle(job) {
  const swept = job.kind === SWEEP && kinds.get(job.spec?.kind);
  return swept ? `${swept.title}, swept` : (kinds.get(job.kind)?.title ?? job.kind);
}

export const jobTitle = (job) => job.name ?? (job.files.length ? fileNames(job.files) : kindTitle(job));

/** The names of a finished job's arrays, without the coordinates. */
export const arraysOf = (job) => Object.values(job.links.tables).flatMap((link) => link.split("arrays=")[1].split(","));
