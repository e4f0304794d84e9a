// The geometry of the form, drawn again as it is typed.

import { send } from "../api.js";
import { byId, debounced, fill, turns } from "../dom.js";
import { currentDraft } from "../editor.js";
import { placed, requestOf } from "../form/request.js";
import { isWide, showView, viewOnShow } from "../stage.js";
import { drawFigure } from "../viewer/index.js";
import { pathTitle } from "../words.js";

const begin = turns();
/** The form that was last sketched, its figure as text, and the figure until it is drawn. */
let latest = {};
let isInSight = false;
/** The service is asked for one sketch at a time, however fast the typing. */
let asking = Promise.resolve();

/** While the inputs make no sketch, the last one of the same form stays, dimmed. */
function complain(text) {
  byId("sketch-note").textContent = text;
  byId("sketch-figure").classList.toggle("outdated", Boolean(text));
}

/** Drawing waits until it can be seen. */
function draw() {
  if (!isInSight || !latest.figure) return;
  drawFigure(byId("sketch-figure"), latest.figure).catch((error) => complain(error.message));
  latest.figure = undefined;
}

async function sketch(isEdit) {
  const [isLatest, { kind, form }] = [begin(), currentDraft()];
  const wanted = requestOf(kind.name, form.read());
  const refuse = ([{ pointer, detail }]) => complain(`${pointer && `${pathTitle([pointer])}: `}${form.retell(detail)}`);
  if (latest.form !== form) {
    latest = { form };
    fill(byId("sketch-figure"));
    complain("");
  }
  if (wanted.errors.length) return refuse(wanted.errors);
  let figure;
  try {
    const reply = asking.then(() => isLatest() && send("POST", `v1/kinds/${wanted.kind}/sketch`, wanted.body));
    asking = reply.catch(() => {});
    figure = await reply;
  } catch (problem) {
    return isLatest() && refuse(problem.errors.length ? placed(wanted, problem.errors) : [{ pointer: "", detail: problem.message }]);
  }
  if (!isLatest()) return;
  complain("");
  const text = JSON.stringify(figure);
  if (text === latest.text) return;
  // A result of another geometry gives way.
  if (isEdit && latest.text && viewOnShow() === "result" && isWide()) showView("sketch", "");
  latest = { form, text, figure };
  draw();
}

export const sketchSoon = debounced(() => sketch(true), 250);

export function sketchNow() {
  sketchSoon.cancel();
  sketch(false);
}

new IntersectionObserver((entries) => {
  isInSight = entries.at(-1).isIntersecting;
  draw();
}).observe(byId("sketch"));
