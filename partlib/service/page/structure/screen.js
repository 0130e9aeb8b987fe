// The structure editor: choose parts on the diagram and a class in the palette, then an operation.

import { latest } from "../lib/api.js";
import { button, fill, h, redraw } from "../lib/dom.js";
import { link } from "../lib/route.js";
import { card, fault, field, hint, notes, prompt, row, select, text } from "../lib/widgets.js";
import { t } from "../lib/words.js";
import { Diagram } from "./diagram.js";
import { bringIn, palette } from "./palette.js";

const within = (path, name) => (path ? `${path}!${name}` : name);
const classTerm = ({ name }, identifier) =>
  `#${/^[a-z]\w*$/.test(name) ? name : `'${name}'`}${identifier ? `(${JSON.stringify(identifier)})` : ""}`;

export async function structureTab(store) {
  const [tools, said, details] = [h("div", { class: "stack" }), h("div", { class: "stack" }), h("div")];
  const ask = latest();
  let [chosen, cls] = [[""], null];
  const send = (operation, path, more) => store.change("structure", { operation, path, ...more });
  const attempt = (...given) => send(...given).catch((error) => fill(said, fault(error)));
  const panelOf = (path) => store.sheet.panels.find((panel) => panel.path === path);
  const choose = (path, adding) => {
    chosen = adding && path !== chosen[0] ? [chosen[0], path] : [path];
    draw();
  };
  const diagram = new Diagram(choose, (path) => {
    choose(path);
    if (cls) add("add_part");
  });
  const take = (item) => {
    cls = item;
    draw();
  };

  // Ask for what an operation with the palette's class needs, and apply it.
  function withClass(title, operation, pathOf, ...fields) {
    const identifier = text({ placeholder: t("Left empty, a search chooses it.") });
    prompt(title, [fields, cls.catalog && field(t("Designation"), identifier),
      cls.file && hint(t("This adds {0} to the model's file.", `use "${cls.file}".`))], t("Apply"), async () => {
      await bringIn(store, cls);
      await send(operation, pathOf(), { other: classTerm(cls, identifier.value.trim()) });
    });
  }
  function add(operation) {
    const panel = panelOf(chosen[0]);
    const taken = new Set([...panel.parts, ...panel.slots].map((slot) => slot.name));
    const stem = cls.name.toLowerCase().replace(/\W/g, "_");
    const free = Array.from({ length: taken.size + 1 }, (_, n) => (n ? `${stem}${n + 1}` : stem)).find((each) => !taken.has(each));
    const name = text({ value: free, required: true });
    const title = operation === "assemble" ? t("Assemble {0}", cls.name) : t("Add {0}", cls.name);
    withClass(title, operation, () => within(chosen[0], name.value.trim()), field(t("Name"), name));
  }

  function operations() {
    const [first, second] = chosen;
    const [one, two] = [chosen.length === 1, chosen.length === 2 && first && second];
    const paired = two || (one && first && cls);
    const pair = (operation, title) => () =>
      (two ? attempt(operation, first, { other: second }) : withClass(title(), operation, () => first));
    const merge = pair("merge", () => t("Merge {0} with {1}", first, cls.name));
    const swap = pair("swap", () => t("Swap {0} for {1}", first, cls.name));
    const tool = (label, enabled, action, title) => button(label, action, { disabled: !enabled, title, "data-key": label });
    return [row(
      tool(t("Add"), one && cls, () => add("add_part"), t("Add the class as a new part of the chosen one")),
      tool(t("Merge"), paired, merge, t("Make two parts one")),
      tool(t("Swap"), paired, swap, t("Put another part or a class in its place, keeping its connections")),
      tool(t("Assemble"), one && cls, () => add("assemble"), t("Add the class, and merge the slots that have the same names")),
      tool(t("Delete"), one && first, () => attempt("delete_slot", first))),
    hint(two ? t("Chosen: {0}, then {1}.", first, second) : one && cls ? t("Chosen: {0}, and the class {1}.", first || store.sheet.class, cls.name)
      : t("Choose a part here and a class on the left. Hold Shift to choose a second part."))];
  }

  function describe(part) {
    const addConstraint = () => {
      const typed = text({ required: true, class: "code" });
      prompt(t("Add a constraint"), field(t("Constraint"), typed), t("Apply"), () => send("add_constraint", part.path, { text: typed.value }));
    };
    const addParameter = () => {
      const [name, type] = [text({ required: true }), select(["real", "integer", "string"])];
      const conditions = text({ class: "code", placeholder: "unit('mm'), > 0" });
      prompt(t("Add a parameter"), [field(t("Name"), name), field(t("Type"), type), field(t("Conditions"), conditions)], t("Apply"),
        () => send("add_parameter", within(part.path, name.value.trim()), { type: type.value, conditions: conditions.value }));
    };
    const remover = (label, ...given) => button("×", () => attempt(...given), { class: "quiet push", "aria-label": t("Remove {0}", label) });
    const entry = (words, more, ...given) => h("li", { class: "joined" }, h("span", {}, h("code", {}, words), more), remover(words, ...given));
    const shared = part.parts.filter((each) => each.same_as);
    return card(part.path || part.class,
      row(h("code", {}, part.identifier ?? part.class),
        h("a", { class: "push", href: link("design", { name: store.sheet.name, part: panelOf(part.path)?.path }) }, t("See it in the sheet"))),
      shared.length > 0 && [h("h3", {}, t("Shared parts")), h("ul", { class: "constraints" }, shared.map((each) =>
        entry(each.name, h("small", {}, ` = ${each.same_as}`), "delete_slot", each.path)))],
      h("h3", {}, t("Parameters")),
      h("ul", { class: "constraints" }, part.parameters.map((each) =>
        entry(each.name, each.same_as && h("small", {}, ` = ${each.same_as}`), "delete_slot", each.path))),
      row(button(t("Add a parameter"), addParameter, { "data-key": "parameter" })),
      h("h3", {}, t("Constraints")),
      h("ul", { class: "constraints" }, part.constraints.map((words, index) =>
        entry(words, null, "delete_constraint", part.path, { position: index + 1 }))),
      row(button(t("Add a constraint"), addConstraint, { "data-key": "constraint" })));
  }

  function draw() {
    chosen = chosen.filter((path) => diagram.parts.has(path));
    if (!chosen.length) chosen = [""];
    diagram.mark(chosen);
    redraw(tools, operations());
    redraw(details, diagram.parts.has(chosen.at(-1)) && describe(diagram.parts.get(chosen.at(-1))));
  }

  store.follow((sheet) => ask(store.get("structure"), (root) => {
    diagram.show(root, new Set(sheet.panels.filter((panel) => panel.catalog).map((panel) => panel.path)));
    fill(said, notes("warn", sheet.warnings), sheet.violations.map((error) => fault(error)));
    draw();
  }, (error) => fill(said, fault(error))));
  return h("div", { class: "split structure" }, await palette(store, take),
    h("div", { class: "page" }, h("div", { class: "columns with-aside" },
      card(null, tools, said, h("div", { class: "canvas" }, diagram.element)), details)));
}
