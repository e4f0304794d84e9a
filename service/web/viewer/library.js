// The viewer's style sheet and Plotly, each fetched when it is first needed.

import { element } from "../dom.js";

/** A function that adds an element to the head, again only if it failed to load. */
function loader(create) {
  let loading;
  return () => loading ??= new Promise((resolve, reject) => {
    const node = create();
    node.onload = resolve;
    node.onerror = () => {
      loading = undefined;
      node.remove();
      reject(new Error("The viewer's files could not be loaded."));
    };
    document.head.append(node);
  });
}

const near = (path) => new URL(path, import.meta.url).href;

// Plotly adds its rules to the sheet with this id. The page's policy forbids the inline one it would make.
const loadStyle = loader(() => element("link", { id: "plotly.js-style-global", rel: "stylesheet", href: near("viewer.css") }));
const loadScript = loader(() => element("script", { src: near("../plotly.js") }));

export const loadPlotly = () => loadStyle().then(loadScript);
