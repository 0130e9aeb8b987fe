// The catalog: the class tree, a search by designation, and one class with its parts.

import { get, latest, step } from "../lib/api.js";
import { debounced, fill, form, h, roving } from "../lib/dom.js";
import { go, link } from "../lib/route.js";
import { badge, card, fault, hint, partLink, table, text } from "../lib/widgets.js";
import { t, titleOf, unitText } from "../lib/words.js";
import { partRows } from "./rows.js";
import { byTitle, classTree } from "./tree.js";

export async function catalogScreen(root, query, signal) {
  const [{ classes }, cls] = await Promise.all(
    [get("classes"), query.class && get(`classes/${step(query.class)}`)]);
  root.classList.add("split");
  fill(root, classTree(classes, query.class, root), h("div", { class: "page" },
    designations(!cls, signal), cls ? await classPage(cls, query, signal) : overview(classes)));
}

function designations(first, signal) {
  const found = roving(h("div", { class: "matches", "aria-live": "polite" }), "a");
  const ask = latest();
  let entered = false;
  const list = ({ ids, more }) => fill(found,
    h("ul", {}, ids.map((id) => h("li", {}, partLink(id)))),
    more && hint(t("There are more. Add a word.")),
    !ids.length && hint(t("No part has this designation.")));
  const show = (answer) => {
    if (signal.aborted) return;
    list(answer);
    if (entered && (answer.exact === 1 || answer.ids.length === 1)) go("part", { id: answer.ids[0] });
    else if (entered) found.querySelector("a")?.focus();
  };
  const search = () => {
    const wanted = box.value.trim();
    const request = wanted && get("designations", { text: wanted, limit: 24 });
    return ask(request, (answer) => (answer ? show(answer) : fill(found)), (error) => fill(found, fault(error)));
  };
  const soon = debounced(() => entered || search(), 200, signal);
  const box = text({
    type: "search", class: "large", "data-first": first, "aria-label": t("Designation"),
    placeholder: t("Find by designation, such as 6205 or M8x40"),
    oninput: () => {
      entered = false;
      soon();
    },
  });
  const submit = () => {
    entered = true;
    return search();
  };
  return form(submit, { role: "search" }, box, found);
}

function overview(classes) {
  const named = (cls) => h("a", { href: link("catalog", { class: cls.name }) }, titleOf(cls) || cls.name);
  const sold = (cls) => classes.filter((c) => c.kind === "product" && c.parent === cls.name).length;
  const tiles = (role) => h("ul", { class: "tiles" }, classes.filter(role).sort(byTitle).map((cls) =>
    h("li", {}, named(cls), h("small", {}, h("code", {}, cls.name)),
      sold(cls) > 0 && h("small", {}, t("{0} vendor|{0} vendors", sold(cls))))));
  return [
    h("h1", {}, t("Standard parts")), tiles((cls) => cls.role === "proper"),
    h("h2", {}, t("Tables")), tiles((cls) => cls.kind === "standard" && !cls.role && cls.count),
  ];
}

async function classPage(cls, query, signal) {
  const schemas = [["IDS", [cls.ids.join(", ")]], ["FDS", cls.fds], ["MDS", cls.mds], ["CRS", cls.crs]]
    .flatMap(([kind, lines]) => lines.filter(Boolean).map((line) => [kind, h("code", {}, line)]));
  return [
    h("div", { class: "title" }, h("h1", {}, titleOf(cls) || cls.name), h("code", {}, cls.name),
      cls.source && badge(cls.source)),
    cls.note && hint(cls.note),
    await partRows(cls, query, signal),
    h("details", {}, h("summary", {}, t("Attributes and schemas")), h("div", { class: "columns" },
      card(t("Attributes"), table([t("Name"), t("Type"), t("Unit"), t("Symbol"), t("Also called")],
        cls.attributes.map((a) => [h("code", {}, a.name), a.type, unitText(a.unit), a.symbol, titleOf(a) || a.aliases[0]]))),
      card(t("Schemas"), table([t("Kind"), t("Rule")], schemas)))),
  ];
}
