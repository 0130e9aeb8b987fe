// The frame around one design: its tabs, undo and redo.

import { get, step } from "../lib/api.js";
import { button, fill, h } from "../lib/dom.js";
import { link } from "../lib/route.js";
import { fault, note, row } from "../lib/widgets.js";
import { t } from "../lib/words.js";
import { alternativesTab } from "../structure/alternatives.js";
import { modelTab, unsavedModel } from "../structure/editor.js";
import { structureTab } from "../structure/screen.js";
import { searchTab } from "./search.js";
import { sheetTab } from "./sheet.js";
import { settled, Store } from "./store.js";

export async function designScreen(root, query, signal) {
  let store;
  try {
    await settled();
    store = new Store(await get(`designs/${step(query.name)}`), signal);
  } catch (error) {
    const { place } = error.details;
    const mend = /\.(fdl|pmdl)$/.test(place?.file) && h("a", { href: link("model", { path: place.file }) }, t("Edit the model"));
    fill(root, h("div", { class: "page" }, fault(error, mend)));
    return;
  }
  const tabs = {
    sheet: [t("Sheet"), sheetTab], search: [t("Search"), searchTab], structure: [t("Structure"), structureTab],
    alternatives: [t("Alternatives"), alternativesTab], model: [t("Model"), modelTab],
  };
  const current = Object.hasOwn(tabs, query.tab) ? query.tab : "sheet";
  const undo = button(t("Undo"), () => store.change("undo"), { "aria-keyshortcuts": "Control+Z" });
  const redo = button(t("Redo"), () => store.change("redo"), { "aria-keyshortcuts": "Control+Y" });
  const place = h("span", { class: "hint" });
  store.follow((sheet) => {
    Object.assign(undo, { disabled: !sheet.history.length, title: sheet.history.at(-1) ?? "" });
    redo.disabled = !sheet.can_redo;
    place.textContent = t("Saved in {0}", sheet.name);
  });
  addEventListener("keydown", (event) => {
    const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    const ownUndo = event.target.matches("textarea, input:not(.entry input)") || store.typing();
    if (ownUndo || document.querySelector("dialog") || !["y", "z"].includes(key)) return;
    event.preventDefault();
    (key === "y" || event.shiftKey ? redo : undo).click();
  }, { signal });
  const behind = current !== "model" && unsavedModel(store.sheet.model).read() && note("warn", h("p", {},
    t("The model has changes that are not saved. This design does not have them yet."), " ",
    h("a", { href: link("design", { name: query.name, tab: "model" }) }, t("Edit the model"))));
  root.classList.add("design");
  fill(root,
    h("div", { class: "toolbar" }, h("h1", {}, store.sheet.class),
      h("nav", { "aria-label": t("Views") }, Object.entries(tabs).map(([tab, [name]]) => h("a", {
        id: `tab-${tab}`, href: link("design", { name: query.name, tab }), "aria-current": tab === current && "page",
      }, name))),
      h("span", { class: "push" }), row(place, undo, redo)),
    behind,
    h("div", { class: "tab" }, await tabs[current][1](store, query)));
}
