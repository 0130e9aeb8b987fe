// The options of an import: their fields, and the request that they make.

import { h } from "../lib/dom.js";
import { offers } from "../lib/messages.js";
import { card, check, example, field, row, select, text } from "../lib/widgets.js";
import { pairs, pieces, t, titleOf } from "../lib/words.js";
import { byTitle } from "../catalog/tree.js";

const LISTS = ["matrix", "fill_down", "nonstandard", "verbatim"];
const WORDS = ["sheet", "table", "header", "encoding", "separator", "decimal"];

export function request(state) {
  const set = pairs(state.set);
  for (const name of ["supplier", "currency"]) if (state[name]?.trim()) set[name] = state[name].trim();
  return {
    class: state.class?.trim() ?? "", parent: state.parent, map: state.map, set, units: pairs(state.units),
    skip_invalid: Boolean(state.skip_invalid), replace: Boolean(state.replace),
    ...Object.fromEntries(LISTS.map((name) => [name, pieces(state[name])])),
    ...Object.fromEntries(WORDS.filter((name) => state[name]).map((name) => [name, state[name]])),
  };
}

export function options(state, classes, changed) {
  const oninput = (name) => ({ target }) => {
    state[name] = target.type === "checkbox" ? target.checked : target.value;
    // The columns are mapped by their place, which these change.
    if (["parent", "sheet", "table", "separator"].includes(name)) state.map = {};
    changed();
  };
  const bound = (name) => ({ value: state[name], oninput: oninput(name) });
  const line = (label, name, sample, key = name) =>
    offers(key, field(label, text({ ...bound(name), placeholder: sample && example(sample) })));
  const flag = (label, name) => offers(name, check(label, { oninput: oninput(name), checked: state[name] }));
  const standards = classes.filter((cls) => cls.kind === "standard" && cls.role !== "abstract").sort(byTitle);
  const group = (label, members) => h("optgroup", { label },
    members.map((cls) => h("option", { value: cls.name }, titleOf(cls) ? `${titleOf(cls)} · ${cls.name}` : cls.name)));
  const parent = h("select", bound("parent"), h("option", { value: "" }, "—"),
    group(t("Standard parts"), standards.filter((cls) => cls.role)), group(t("Tables"), standards.filter((cls) => !cls.role)));
  return card(null, h("div", { class: "fields importing" },
    offers("parent", field(t("Standard"), parent)), line(t("Name of the new class"), "class"),
    line(t("Supplier"), "supplier", null, "set supplier"), line(t("Currency"), "currency", "JPY", "set currency")),
  row(flag(t("Skip faulty rows"), "skip_invalid"), flag(t("Replace an earlier import"), "replace")),
  h("details", { open: [...LISTS, ...WORDS, "set", "units"].some((name) => state[name]) },
    h("summary", {}, t("More options")), h("div", { class: "fields" },
      line(t("Values for every row"), "set", "grade=A, strength_class=8.8"), line(t("Units"), "units", "length=inch, price=each"),
      line(t("Allow nonstandard"), "nonstandard", "length"), line(t("Empty means the cell above"), "fill_down", "size"),
      line(t("Cross table"), "matrix", "length, size, price"), line(t("Take as it stands"), "verbatim", "size"),
      line(t("Worksheet"), "sheet"), line(t("Table"), "table"), line(t("Line of the header"), "header"),
      line(t("Encoding"), "encoding", "cp932"), line(t("Separator"), "separator"),
      offers("decimal", field(t("Decimal mark"), select([["", "—"], ["point", "point: 1.5"], ["comma", "comma: 1,5"]], bound("decimal")))))));
}
