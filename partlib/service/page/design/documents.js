// The papers of a design: its bill of materials, calculation sheet and drawings.

import { address, file, get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { moneyQuery } from "../lib/money.js";
import { badge, dialog, download, hint, notes, partLink, picture, row, slowButton, table } from "../lib/widgets.js";
import { short, t } from "../lib/words.js";
import { trustView } from "./findings.js";

// A sum for each currency, which says so where it lacks a price.
function totals(items) {
  const priced = items.filter((item) => item.total !== null);
  const sums = [...Map.groupBy(priced, (item) => item.currency)].map(([currency, some]) =>
    `${short(some.reduce((sum, item) => sum + item.total, 0))} ${currency ?? ""}`.trim());
  const lacking = items.length - priced.length;
  return row(sums.length > 0 && h("strong", { class: "push" }, t("Total: {0}", sums.join(" + "))),
    lacking > 0 && hint(t("{0} item has no price.|{0} items have no price.", lacking)));
}

function billView({ items, warnings, trust }) {
  if (!items.length) return hint(t("This design has no catalog parts."));
  const line = (item) => [
    [partLink(item.id), item.nonstandard && badge(t("nonstandard"), "warn")], item.quantity,
    h("span", { class: "wrap" }, item.description), item.price, item.total, item.currency];
  return [
    table([t("Part"), t("Quantity"), t("Description"), t("Unit price"), t("Total"), t("Currency")], items.map(line), { write: short }),
    totals(items), notes("warn", warnings), trustView(trust),
  ];
}

// A button for each paper. `prepare` first puts the design that is meant into the sheet.
export function papers(store, prepare = () => {}) {
  const url = (name) => address(`${store.path}/files/${name}`, moneyQuery());
  const downloads = (stem, forms) =>
    row(t("Download"), forms.map((form) => download(form.toUpperCase(), url(`${stem}.${form}`))));
  const show = (title, ...content) => store.signal.aborted || dialog(title, h("div", { class: "stack" }, content));
  const drawing = (stem) => async (title) =>
    show(title, picture(await file(url(`${stem}.svg`)), title), downloads(stem, ["svg", "dxf", "stl", "step"]));
  const bill = async (title) => show(title, billView(await get(`${store.path}/bom`, moneyQuery())), downloads("bom", ["csv", "xlsx"]));
  // A failure should show here, and not as bare JSON in another tab. After a long wait, a browser blocks that tab.
  const report = async (title) => {
    await file(url("report.html"));
    if (!open(url("report.html"))) show(title, h("a", { href: url("report.html"), target: "_blank" }, t("Open it in a new tab")));
  };
  return [
    [t("Bill of materials"), bill], [t("Calculation sheet"), report],
    [t("Drawing"), drawing("drawing")], [t("Exploded view"), drawing("exploded")],
  ].map(([title, make]) => slowButton(title, async () => {
    await prepare();
    await make(title);
  }));
}
