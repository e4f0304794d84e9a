// Building elements. Children that are strings become text nodes, so nothing is ever parsed as HTML.

export const byId = (id) => document.getElementById(id);

const isAbsent = (value) => value === undefined || value === null || value === false;

/** Children that are absent, as `condition && child` may be, are left out. */
export function fill(node, ...children) {
  node.replaceChildren(...children.filter((child) => !isAbsent(child)));
  return node;
}

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (!isAbsent(value)) node.setAttribute(name, value);
  }
  return fill(node, ...children);
}

export const button = (text, onclick, attributes = {}) => element("button", { type: "button", onclick, ...attributes }, text);

export const option = (value, text) => element("option", { value }, text);

/** A part that is folded away. `content()` gives its children when it is first opened. */
export function fold(title, content, { open = false, note } = {}) {
  const body = element("div", {}, ...(open ? content() : []));
  const ontoggle = () => body.hasChildNodes() || fill(body, ...content());
  return element("details", { open, ontoggle }, element("summary", {}, title, note && element("small", {}, note)), body);
}

/** Runs an action once calls have paused. Its `cancel` drops a call that is waiting. */
export function debounced(action, milliseconds) {
  let timer;
  const cancel = () => clearTimeout(timer);
  const call = () => {
    cancel();
    timer = setTimeout(action, milliseconds);
  };
  return Object.assign(call, { cancel });
}

/** For replies that may overtake each other: `begin()` gives a test of whether no later turn has begun. */
export function turns() {
  let latest = 0;
  return () => {
    const turn = ++latest;
    return () => turn === latest;
  };
}
