// The geometry of the form, drawn again as it is typed.

import { send } from "../api.js";
import { byId, debounced, fill, turns } from "../dom.js";
import { currentDraft } from "../editor.js";
import { takenApart } from "../form/request.js";
import { isWide, showView, viewOnShow } from "../stage.js";
import { drawFigure } from "../viewer/index.js";
import { pathTitle } from "../words.js";

const begin = turns();
let drawn = {};
/** The service is asked for one sketch at a time, however fast the typing. */
let asking = Promise.resolve();

/** An earlier sketch of the same form stays, dimmed, while the inputs make none. */
function tell(text, isCurrent) {
  byId("sketch-note").textContent = text;
  byId("sketch-figure").classList.toggle("outdated", !isCurrent);
}

async function sketch(isEdit) {
  const [isLatest, { kind, form }] = [begin(), currentDraft()];
  const { spec, vary, errors } = takenApart(form.read());
  const refuse = ([{ pointer, detail }]) => tell(`${pointer && `${pathTitle(pointer.split("/").slice(1))}: `}${form.retell(detail)}`, false);
  if (drawn.form !== form) {
    drawn = { form };
    fill(byId("sketch-figure"));
  }
  if (errors.length) return refuse(errors);
  let figure;
  try {
    const reply = asking.then(() => isLatest() && send("POST", `v1/kinds/${kind.name}/sketch`, spec));
    asking = reply.catch(() => {});
    figure = await reply;
  } catch (problem) {
    return isLatest() && refuse(problem.errors.length ? problem.errors : [{ pointer: "", detail: problem.message }]);
  }
  if (!isLatest()) return;
  tell(Object.keys(vary).length ? "The sweep’s first member." : "", true);
  const text = JSON.stringify(figure);
  if (text === drawn.text) return;
  // A result of another geometry gives way.
  if (isEdit && drawn.text && viewOnShow() === "result" && isWide()) showView("sketch", "");
  drawn.text = text;
  await drawFigure(byId("sketch-figure"), figure);
}

export const sketchSoon = debounced(() => sketch(true), 250);

export function sketchNow() {
  sketchSoon.cancel();
  sketch(false);
}
