// The file's cells as they were read, with what each column holds and each fault marked.

import { h } from "../lib/dom.js";
import { worded } from "../lib/messages.js";
import { card, hint, select } from "../lib/widgets.js";
import { t, titleOf, unitText } from "../lib/words.js";

// The messages of the problems on each line, and the attributes that they blame.
export function faultsByLine(found) {
  const lines = new Map();
  for (const problem of found) {
    for (const line of problem.lines) lines.set(line, [...(lines.get(line) ?? []), problem]);
  }
  return (line, names) => (lines.get(line) ?? [])
    .filter((problem) => !names || names.some((name) => name in problem.values))
    .map((problem) => worded(problem.message)).join("\n");
}

export function revealLine({ lines }) {
  document.querySelector(`.cells [data-line="${lines[0]}"]`)?.focus();
}

export function preview(report, cls, map, changed) {
  const { columns, rows, lines } = report.preview;
  const faults = faultsByLine(report.problems);
  // A refusal may come before any column is read, and then none has been left out.
  const unread = report.refusal && columns.every((column) => !column.attributes.length);
  const mapper = (column, index) => {
    const key = `column${index + 1}`;
    const read = unread ? "?" : column.attributes.join(", ");
    const names = cls.attributes.map((a) => [a.name, titleOf(a) ? `${a.name} · ${titleOf(a)}` : a.name]);
    const special = [["designation", t("(the whole designation)")], ["per", `per ${t("(pieces that a price is for)")}`]]
      .filter(([name]) => !names.some(([other]) => other === name));
    const found = unread ? [[read, t("(by its header)")]] : column.attributes.length > 1 ? [[read, read]] : [];
    const onchange = ({ target }) => {
      if (target.value === read && found.length) delete map[key];
      else map[key] = target.value;
      return changed();
    };
    return select([["-", t("(not used)")], ...found, ...names, ...special], {
      value: map[key] ?? (read || "-"), onchange, "data-key": key, class: (map[key] ?? (read || "-")) === "-" && "unused",
      "aria-label": t("Column {0}", column.label),
    });
  };
  const line = ({ line: number, role, cells }) => h("tr", { class: [role, faults(number) && "faulty"], "data-line": number, tabindex: -1 },
    h("th", { scope: "row", class: "number", title: faults(number) }, number),
    cells.map((cell, index) => {
      const message = faults(number, columns[index].attributes);
      return h("td", { class: message && "fault", title: message }, cell);
    }));
  return card(t("Columns and cells"),
    h("div", { class: "scroll", tabindex: 0 }, h("table", { class: "cells" },
      h("thead", {}, h("tr", {}, h("td"), columns.map((column, index) =>
        h("th", { scope: "col" }, h("div", {}, column.label, column.unit && ` [${unitText(column.unit)}]`), mapper(column, index))))),
      h("tbody", {}, rows.map(line)))),
    rows.length < lines && hint(t("{0} of {1} lines are shown: the first ones, and those at fault.", rows.length, lines)));
}
