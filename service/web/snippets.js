// A request as a command or a script. The key is never written into either.

import { apiKey } from "./api.js";

const base = () => new URL(".", location.href).href.slice(0, -1);
const shellQuoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

export function asCurl(kind, spec) {
  const key = apiKey.get() ? ['-H "Authorization: Bearer $NEARFIELD_API_KEY"'] : [];
  const headers = ["-H 'Content-Type: application/json'", "-H 'Prefer: wait=60'", ...key];
  return [`curl ${base()}/v1/${kind}`, ...headers, `-d ${shellQuoted(JSON.stringify(spec))}`].join(" \\\n  ");
}

function python(value, indent) {
  if (value === null) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value !== "object") return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map((item) => python(item, indent)).join(", ")}]`;
  const inner = `${indent}    `;
  const lines = Object.entries(value).map(([name, part]) => `${inner}${JSON.stringify(name)}: ${python(part, inner)},\n`);
  return `{\n${lines.join("")}${indent}}`;
}

export function asPython(kind, spec) {
  return [
    "from nearfield import Client",
    "",
    `spec = ${python(spec, "")}`,
    `with Client("${base()}") as client:${apiKey.get() ? "  # reads NEARFIELD_API_KEY" : ""}`,
    `    result = client.run("${kind}", spec)`,
    "print(result.summary)",
  ].join("\n");
}
