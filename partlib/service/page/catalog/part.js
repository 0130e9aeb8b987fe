// One part: its drawing, values, CAD files, vendors and sources.

import { address, file, get, step } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { worded } from "../lib/messages.js";
import { link } from "../lib/route.js";
import { badge, card, download, heading, hint, partLink, picture, row, someOf, table } from "../lib/widgets.js";
import { designation, exact, t, titleOf, unitText } from "../lib/words.js";

export async function partScreen(root, { id }) {
  const [part, { offers }] = await Promise.all([get(`parts/${step(id)}`), get(`offers/${step(id)}`)]);
  const cls = await get(`classes/${step(part.id.split(":")[0])}`).catch(() => get(`classes/${step(part.class)}`));
  const label = (name) => titleOf(cls.attributes.find((a) => a.name === name) ?? {}) || name;
  const symbol = (name) => cls.attributes.find((a) => a.name === name)?.symbol;
  const values = Object.entries({ ...part.values, ...part.varying }).filter(([, value]) => value !== null);
  fill(root, h("div", { class: "page" },
    h("a", { href: link("catalog", { class: cls.name }) }, `← ${titleOf(cls) || cls.name}`),
    h("div", { class: "title" }, h("h1", {}, designation(part.id)), h("code", {}, part.id),
      cls.source && badge(cls.source), part.nonstandard && badge(t("nonstandard"), "warn"),
      part.sources.some((source) => source.trust === "invented") && trustBadge("invented")),
    h("div", { class: "columns level" },
      drawing(part),
      card(t("Values"), table([t("Attribute"), t("Symbol"), t("Value"), t("Name")],
        values.map(([name, value]) => [h("span", { class: "wrap" }, label(name)), h("i", {}, symbol(name)),
          h("span", { class: "wrap narrow" }, `${several(value)} ${unitText(part.units[name])}`), h("code", { class: "hint" }, heading(name))])),
      part.overrides.map((o) => hint(t("{0} is set in-house by {1}: {2}", label(o.attribute), o.layer, o.reason))))),
    vendors(offers, label), sources(part)));
}

const several = (value) => [value].flat().map(exact).join(" / ");

function drawing(part) {
  const url = (form) => address(`drawings/${form}/${step(part.id)}`);
  const shown = h("div", { class: "stack" }, h("div", { class: "drawing waiting" }, t("Drawing…")));
  file(url("svg")).then(
    (saved) => fill(shown, picture(saved, t("Drawing of {0}", part.id)),
      row(t("Download"), ["dxf", "step", "stl", "svg"].map((form) => download(form.toUpperCase(), url(form))))),
    (error) => fill(shown, hint(worded(error.details.cause))));
  return card(t("Drawing"), shown);
}

// A column for each vendor, and a row for each attribute in which they may differ.
function vendors(offers, label) {
  if (!offers.length) return card(t("Vendors"), hint(t("No vendor's list has this part.")));
  const held = (offer, name) => offer.variants.length && name in offer.varying
    ? offer.variants.map((variant) => variant[name]) : offer.varying[name] ?? offer.values[name] ?? null;
  const units = Object.assign({}, ...offers.map((offer) => offer.units));
  const names = [...new Set(offers.flatMap((offer) => Object.keys({ ...offer.values, ...offer.varying })))];
  const differs = (name) => new Set(offers.map((offer) => several(held(offer, name)))).size > 1;
  const priced = (name) => ["price", "currency"].includes(name) && offers.some((o) => held(o, name) !== null);
  const shown = names.filter((name) =>
    name !== "supplier" && (differs(name) || priced(name) || offers.some((o) => name in o.varying)));
  const trust = (offer) => offer.sources.find((source) => source.class === offer.class)?.trust;
  return card(t("Vendors"), table(
    [t("Attribute"), ...offers.map((offer) => partLink(offer.id, offer.values.supplier ?? offer.id))],
    [...shown.map((name) => [heading(label(name), units[name]), ...offers.map((o) => several(held(o, name)) || "—")]),
      [t("Trust"), ...offers.map((offer) => trustBadge(trust(offer)))]]),
  offers.length > 1 && hint(t("They agree in every other attribute.")));
}

function trustBadge(trust) {
  const words = {
    "cross-checked": t("cross-checked"), "single-source": t("single source"),
    computed: t("computed"), "stand-in": t("stand-in"), invented: t("invented"),
  };
  return trust ? badge(words[trust], trust === "cross-checked" ? "good" : "warn") : "—";
}

function sources(part) {
  return card(t("Sources"), table([t("Catalog"), t("Table"), t("Lines"), t("Trust"), t("Source")],
    part.sources.map((s) =>
      [s.catalog, h("code", {}, s.file), someOf(s.lines), trustBadge(s.trust), h("span", { class: "wrap" }, s.source, s.note && hint(s.note))])));
}
