// Calls to the service, with the API key of this tab.

export class Problem extends Error {
  constructor(status, body) {
    super(body.detail);
    this.status = status;
    this.errors = body.errors ?? [];
  }
}

export const apiKey = {
  get: () => sessionStorage.getItem("nearfield-key"),
  set: (key) => sessionStorage.setItem("nearfield-key", key),
};

export async function call(path, options = {}) {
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

/** A link cannot carry the key, so a file is fetched first and then saved. */
export async function download(path, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await call(path)).blob());
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
