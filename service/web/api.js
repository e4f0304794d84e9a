// Calls to the service, with the API key of this tab. Paths are relative, and so hold under any prefix.

export class Problem extends Error {
  constructor(status, body) {
    super(body.detail);
    this.status = status;
    this.code = body.code;
    this.errors = body.errors ?? [];
  }
}

export const apiKey = {
  get: () => sessionStorage.getItem("nearfield-key"),
  set: (key) => sessionStorage.setItem("nearfield-key", key),
};

async function call(path, options = {}) {
  const headers = { ...options.headers };
  if (apiKey.get()) headers.Authorization = `Bearer ${apiKey.get()}`;
  let response;
  try {
    response = await fetch(path, { ...options, headers });
  } catch {
    throw new Problem(0, { detail: "The service does not answer." });
  }
  if (response.ok) return response;
  const body = await response.json().catch(() => ({ detail: `The service answered ${response.status}.` }));
  throw new Problem(response.status, body);
}

export const json = async (path, options) => (await call(path, options)).json();

export const send = (method, path, body) =>
  json(path, { method, headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

export const remove = (path) => call(path, { method: "DELETE" });

/** One of the service's links, as seen from the page. */
export const relative = (link) => link.slice(link.lastIndexOf("/v1/") + 1);

/** A link cannot carry the key, so a file is fetched first and then saved, by default under the service's name for it. */
export async function download(path, name) {
  const response = await call(path);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = name ?? /filename="([^"]+)"/.exec(response.headers.get("Content-Disposition"))[1];
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
