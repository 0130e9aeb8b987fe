// The structured spreadsheet: a panel for each part, and beside them what the design says.

import { button, composing, fill, h } from "../lib/dom.js";
import { kept } from "../lib/route.js";
import { constraints, fault, notes } from "../lib/widgets.js";
import { t } from "../lib/words.js";
import { candidateLists } from "./candidates.js";
import { Cell } from "./cell.js";
import { about, legend } from "./help.js";
import { Verdict } from "./verdict.js";
import { whyPanel } from "./why.js";

const OPEN_AT_FIRST = 24;

export function sheetTab(store, query) {
  const stored = kept(`panels:${store.sheet.name}`, sessionStorage);
  const toggled = { ...stored.read(), ...(query.part && { [query.part]: true }) };
  const [panels, remarks] = [h("div", { class: "panels", onkeydown: move }), h("div", { class: "stack" })];
  let [cells, shape, last] = [new Map(), "", null];
  const verdict = new Verdict(store, { flag: () => cells.forEach((cell) => cell.flag()), reveal, resume });
  const why = whyPanel(store);
  store.typing = () => [...cells.values()].some((cell) => cell.dirty);

  function move(event) {
    const by = { ArrowDown: 1, ArrowUp: -1, Enter: event.shiftKey ? -1 : 1 }[event.key];
    if (!by || event.defaultPrevented || composing(event) || event.target.tagName !== "INPUT") return;
    const boxes = [...panels.querySelectorAll("input")];
    event.preventDefault();
    boxes[boxes.indexOf(event.target) + by]?.focus();
  }

  function reveal(path) {
    const panel = store.sheet.panels.find((each) => each.slots.some((slot) => slot.path === path));
    if (panel) toggled[panel.path] = true;
    show(store.sheet);
    cells.get(path)?.box.focus();
  }

  // Give the keyboard back to the cell that last had it.
  function resume(preventScroll) {
    (document.getElementById(last) ?? panels.querySelector("input"))?.focus({ preventScroll });
  }

  function leap(event) {
    if (event.key !== "F8") return;
    event.preventDefault();
    if (inspector.contains(document.activeElement)) resume();
    else inspector.querySelector("button, summary").focus();
  }

  function isOpen(path) {
    const index = store.sheet.panels.findIndex((panel) => panel.path === path);
    return !path || (toggled[path] ?? (index >= 0 && index < OPEN_AT_FIRST));
  }

  function switchFor(part) {
    const toggle = () => {
      toggled[part.panel] = !isOpen(part.panel);
      stored.write(toggled);
      show(store.sheet);
      document.getElementById(`switch-${part.path}`)?.focus();
    };
    const shared = part.panel !== part.path;
    return button([part.name, shared && ` = ${part.panel}`], toggle, {
      id: `switch-${part.path}`, "aria-pressed": String(isOpen(part.panel)), title: t("Show or hide its panel"),
    });
  }

  function panelOf(panel) {
    const rows = panel.slots.map((slot) => {
      cells.set(slot.path, new Cell(slot, store, verdict, why));
      return cells.get(slot.path).element;
    });
    return h("section", { class: "panel", "aria-label": panel.path || panel.class },
      h("header", {}, h("h2", {}, panel.path || panel.class), panel.path && h("small", {}, panel.class)),
      panel.parts.length > 0 && h("div", { class: "parts" }, panel.parts.map(switchFor)), rows);
  }

  // Cells stay in place unless the structure changes, so that an answer never disturbs typing.
  function show(sheet) {
    const open = sheet.panels.filter((panel) => isOpen(panel.path));
    const now = JSON.stringify(open.map((p) => [p.path, p.class, p.parts, p.slots.map((s) => [s.path, s.type, s.unit, s.note])]));
    if (now !== shape) {
      const focused = panels.contains(document.activeElement) && document.activeElement.id;
      for (const cell of cells.values()) cell.retire();
      [cells, shape] = [new Map(), now];
      fill(panels, open.map(panelOf));
      if (focused) document.getElementById(focused)?.focus();
    }
    const changed = new Set(sheet.changed);
    for (const slot of open.flatMap((panel) => panel.slots)) cells.get(slot.path).show(slot, changed.has(slot.path));
    fill(remarks, notes("warn", sheet.warnings), sheet.violations.map((error) => fault(error)),
      sheet.pending.length > 0 && h("details", {},
        h("summary", {}, t("{0} constraint waits for values|{0} constraints wait for values", sheet.pending.length)),
        constraints(sheet.pending)));
  }

  store.follow(show);
  // The panel that the address names takes the keyboard, which also brings it into view.
  const named = store.sheet.panels.find((panel) => panel.path && panel.path === query.part);
  cells.get(named?.slots[0]?.path)?.box.setAttribute("data-first", "");
  panels.addEventListener("focusin", ({ target }) => (last = target.id));
  addEventListener("keydown", leap, { signal: store.signal });
  const onscroll = () => cells.forEach((cell) => cell.choices.place());
  const inspector = h("aside", { class: "inspector", "aria-label": t("Findings") },
    verdict.element, remarks, why.element, about(store.sheet), legend());
  return h("div", { class: "sheet" },
    h("div", { class: "desk" }, h("div", { class: "spread", onscroll }, panels), candidateLists(store)), inspector);
}
