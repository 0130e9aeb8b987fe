// A class's parts, a page at a time, with filters and an order.

import { latest, post } from "../lib/api.js";
import { button, fill, form, h, redraw } from "../lib/dom.js";
import { offers, said } from "../lib/messages.js";
import { ratesIn } from "../lib/money.js";
import { remember } from "../lib/route.js";
import { badge, check, example, fault, field, heading, hint, notes, partLink, row, select, table, text } from "../lib/widgets.js";
import { designation, language, t, titleOf, unitText } from "../lib/words.js";

const PAGE = 50;
const LAST_OFFSET = 9000;

export async function partRows(cls, query, signal) {
  const state = { where: "", order: "", products: "", currency: "", rates: "", ...query };
  const results = h("div", { class: "stack" });
  const ask = latest();
  const attributes = Object.fromEntries(cls.attributes.map((a) => [a.name, a]));
  let offset = 0;

  const load = () => {
    if (!signal.aborted) remember("catalog", state);
    const request = post("find", {
      class: cls.name, where: state.where, order_by: state.order || null, offset, limit: PAGE,
      products: Boolean(state.products), currency: state.currency || null, rates: ratesIn(state.rates),
    });
    results.ariaBusy = "true";
    return ask(request, show, (error) => (fill(results, fault(error)).ariaBusy = null));
  };
  const change = (changes, to = 0) => {
    Object.assign(state, changes);
    offset = to;
    return load();
  };

  function sorter(name, unit) {
    const attribute = attributes[name];
    if (!attribute) return name === "id" ? t("Designation") : name;
    const label = (language() === "ja" && attribute.title_ja) || name;
    const arrow = { [name]: " ▲", [`-${name}`]: " ▼" }[state.order];
    const sort = () => change({ order: state.order === name ? `-${name}` : name });
    return button([heading(label, unit), arrow], sort, { class: "plain", title: label === name ? titleOf(attribute) : name, "data-key": name });
  }

  function show(found) {
    const columns = found.columns.filter((name) => name !== "nonstandard");
    const cell = (part, name) => name !== "id" || !part.id ? part[name]
      : [partLink(part.id, designation(part.id)), part.nonstandard && badge(t("nonstandard"), "warn")];
    const turn = (label, key, by, disabled) =>
      button(label, () => change({}, offset + by), { disabled, "data-key": key });
    results.ariaBusy = null;
    const end = offset + found.rows.length;
    redraw(results, notes("warn", found.warnings),
      row(h("strong", { role: "status" }, found.range === "products"
        ? t("{0} product|{0} products", found.count) : t("{0} standard size|{0} standard sizes", found.count)),
      found.count > PAGE && [
        h("span", { class: "hint push" }, `${offset + 1}–${end}`),
        turn(t("Previous"), "!previous", -PAGE, !offset),
        turn(t("Next"), "!next", PAGE, end >= found.count || end > LAST_OFFSET)]),
      found.reason && hint(said(found.reason)),
      found.count > 0 && table(columns.map((name) => sorter(name, found.units[name])),
        found.rows.map((part) => columns.map((name) => cell(part, name))), { label: t("Parts") }));
  }

  const where = text({ value: state.where, class: "code", placeholder: sampleFilter(cls) });
  const currency = text({ value: state.currency, size: 10, placeholder: example("JPY") });
  const rates = text({ value: state.rates, size: 12, placeholder: example("EUR=160") });
  const money = attributes.price && [offers("currency", field(t("Currency"), currency)), offers("rates", field(t("Rates"), rates))];
  const apply = (more) => change({ where: where.value, currency: currency.value.trim(), rates: rates.value, ...more });
  const products = check(t("Vendors' products"), {
    checked: Boolean(state.products), onchange: ({ target }) => apply({ products: target.checked ? "1" : "" }),
  });
  const add = (test) => {
    where.value = [where.value.trim(), test].filter(Boolean).join(", ");
    return apply();
  };
  await load();
  return h("div", { class: "card stack" },
    h("div", { class: "row ends" }, condition(cls, add), h("span", { class: "push" }), cls.kind === "standard" && cls.ids.includes("supplier") && products),
    form(apply, { class: "row ends" }, field(t("Filter"), where, "grow"),
      money, h("button", {}, t("Apply"))),
    results);
}

function sampleFilter(cls) {
  const number = cls.attributes.find((a) => a.filled && a.type === "real");
  return number ? example(`${number.name} >= 10, ${number.name} <= 50`) : "";
}

// Writes one condition into the filter, for those who do not know the expression language.
function condition(cls, add) {
  const labelled = (a) => [a.name, [a.name, language() === "ja" && a.title_ja, a.unit && `[${unitText(a.unit)}]`].filter(Boolean).join(" ")];
  const known = h("datalist", { id: "known-values" });
  const suggest = () => fill(known, cls.attributes.find((a) => a.name === name.value)?.values?.map((each) => h("option", { value: each })));
  const name = select(cls.attributes.map(labelled), { onchange: suggest });
  suggest();
  const sign = select([["=", "="], [">=", "≥"], ["<=", "≤"], ["\\=", "≠"]]);
  const value = text({ required: true, size: 12, list: known.id });
  const submit = () => {
    const { type } = cls.attributes.find((a) => a.name === name.value);
    const typed = value.value.normalize("NFKC").trim();
    const bare = ["real", "integer", "boolean"].includes(type);
    const quote = typed.includes("'") ? '"' : "'";
    value.value = "";
    return add(`${name.value} ${sign.value} ${bare ? typed : quote + typed + quote}`);
  };
  return form(submit, { class: "row ends" }, field(t("Attribute"), name), field(t("Test"), sign),
    field(t("Value"), value), known, h("button", {}, t("Add to the filter")));
}
