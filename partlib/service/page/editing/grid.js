// A table's rows to type in or paste into. Its first row is the header.

import { faultsByLine } from "../importing/preview.js";
import { button, composing, h, redraw } from "../lib/dom.js";
import { card, hint, row, text } from "../lib/widgets.js";
import { t } from "../lib/words.js";

const PAGE = 50;

export function grid(file, rows, changed) {
  if (!rows?.length) {
    return { element: card(file, hint(t("This table is too long to edit here. Import it again instead."))), mark() {}, reveal() {} };
  }
  const holder = h("div", { class: "stack", onkeydown: move, onpaste: paste });
  // A column that begins with ! is the importer's note of where a row came from.
  const columns = () => rows[0].flatMap((name, index) => (name.startsWith("!") ? [] : [index]));
  let [first, faults] = [1, faultsByLine([])];

  const focus = (line, column) => holder.querySelector(`[data-key="${line},${column}"]`)?.focus();
  const position = (element) => element.dataset.key?.split(",").map(Number) ?? [];

  function move(event) {
    const [line, column] = position(event.target);
    const by = { ArrowDown: 1, Enter: 1, ArrowUp: -1 }[event.key];
    if (!by || event.target.tagName !== "INPUT" || composing(event)) return;
    event.preventDefault();
    focus(line + by, column);
  }

  function paste(event) {
    const pasted = event.clipboardData.getData("text").replace(/\r?\n$/, "");
    const [line, column] = position(event.target);
    if (event.target.tagName !== "INPUT" || !/[\t\n]/.test(pasted)) return;
    event.preventDefault();
    pasted.split(/\r?\n/).forEach((typed, down) => typed.split("\t").forEach((value, across) => {
      const target = columns()[columns().indexOf(column) + across] ?? addColumn();
      (rows[line + down] ??= rows[0].map(() => ""))[target] = value;
    }));
    update();
  }

  function addColumn() {
    for (const cells of rows) cells.push("");
    return rows[0].length - 1;
  }

  function update(line, column) {
    if (line) first = line - ((line - 1) % PAGE);
    draw();
    focus(line, column);
    changed();
  }

  function draw() {
    const cell = (line, column) => text({
      value: rows[line][column] ?? "", "data-key": `${line},${column}`,
      size: Math.min(40, Math.max(4, (rows[line][column] ?? "").length + 1)),
      "aria-label": t("Column {0}", column + 1),
      oninput: ({ target }) => {
        rows[line][column] = target.value;
        if (!line) paint();
        changed();
      },
    });
    const dropper = (label, key, action) => button("×", () => {
      action();
      first = Math.min(first, Math.max(1, rows.length - 1));
      update();
    }, { class: "quiet", "aria-label": label, "data-key": key });
    const lines = rows.slice(first, first + PAGE).map((_, index) => first + index);
    const leaf = (by) => {
      first = Math.max(1, first + by);
      draw();
    };
    const turn = (label, by) => button(label, () => leaf(by), {
      disabled: by < 0 ? first === 1 : !rows[first + by], "data-key": `turn${by}`,
    });
    redraw(holder,
      h("div", { class: "scroll" }, h("table", { class: "grid" },
        h("thead", {}, h("tr", {}, h("th", { class: "number" }, 1), columns().map((column) => h("th", {}, h("div", { class: "joined" },
          cell(0, column),
          dropper(t("Remove {0}", rows[0][column]), `column${column}`, () => rows.forEach((cells) => cells.splice(column, 1)))))), h("td"))),
        h("tbody", {}, lines.map((line) => h("tr", { "data-line": line + 1 },
          h("th", { scope: "row", class: "number" }, line + 1),
          columns().map((column) => h("td", {}, cell(line, column))),
          h("td", {}, dropper(t("Remove line {0}", line + 1), `line${line}`, () => rows.splice(line, 1)))))))),
      row(button(t("Add a row"), () => update(rows.push(rows[0].map(() => "")) - 1, columns()[0])),
        button(t("Add a column"), () => update(0, addColumn())),
        rows.length > PAGE + 1 && [h("span", { class: "push" }), turn(t("Previous"), -PAGE), turn(t("Next"), PAGE)]));
    paint();
  }

  function paint() {
    for (const line of holder.querySelectorAll("[data-line]")) {
      const number = Number(line.dataset.line);
      line.classList.toggle("faulty", Boolean(faults(number)));
      line.title = faults(number);
      for (const box of line.querySelectorAll("input")) {
        const name = rows[0][position(box)[1]].replace(/\s*\[.*/, "");
        box.ariaLabel = `${name} ${number}`;
        box.ariaInvalid = faults(number, [name]) ? "true" : null;
      }
    }
  }

  draw();
  return {
    element: card(file, holder),
    reveal(problem) {
      if (problem.file !== file) return;
      const line = Math.min(problem.lines[0], rows.length) - 1;
      first = Math.max(1, line - ((line - 1) % PAGE));
      draw();
      focus(line, columns()[0]);
    },
    mark(found) {
      faults = faultsByLine(found.filter((problem) => problem.file === file));
      paint();
    },
  };
}
