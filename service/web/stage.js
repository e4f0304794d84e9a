// Which view is on show. Each has an address after the #, and its tab remembers the last one.

import { byId } from "./dom.js";

const tabs = [...document.querySelectorAll("nav a")];

export const viewOnShow = () => document.body.dataset.view;

/** Only then do the form and a view stand side by side. */
export const isWide = () => getComputedStyle(document.querySelector(".if-wide")).display !== "none";

/** Where a view's tab leads, from now on. */
export const pointTab = (name, address) => Object.assign(tabs.find((tab) => tab.dataset.view === name), { href: `#${address}`, hidden: false });

export function showView(name, address) {
  const changes = name !== viewOnShow();
  document.body.dataset.view = name;
  for (const tab of tabs) {
    const isShown = tab.dataset.view === name;
    byId(tab.dataset.view).hidden = !isShown;
    tab.ariaCurrent = isShown ? "page" : null;
  }
  pointTab(name, address);
  if (location.hash.slice(1) !== address) history.pushState(null, "", `#${address}`);
  if (changes) toTop();
}

export function toTop() {
  byId("stage").scrollTo(0, 0);
  scrollTo(0, 0);
}

/** Takes the keyboard to the view, unless it is at work elsewhere. */
export function focusView() {
  const { activeElement } = document;
  if (!activeElement.closest("main") || !activeElement.checkVisibility()) byId(viewOnShow()).querySelector("h2")?.focus({ preventScroll: true });
}

export function alertWith(message) {
  byId("alert").hidden = !message;
  byId("alert").firstElementChild.textContent = message;
}

byId("alert").lastElementChild.addEventListener("click", () => alertWith(""));
