// How a slot came by its value, down to inputs and catalog rows.

import { latest } from "../lib/api.js";
import { button, fill, h } from "../lib/dom.js";
import { worded } from "../lib/messages.js";
import { badge, fault, row } from "../lib/widgets.js";
import { fileAndLine, quantity, short, t } from "../lib/words.js";

export function whyPanel(store) {
  const element = h("section", { class: "stack", "aria-label": t("Why"), "aria-live": "polite" });
  const ask = latest();
  let shown = null;

  function show(path) {
    shown = path;
    const close = button("×", () => show(null), { class: "quiet push", "aria-label": t("Close") });
    const draw = (found) => fill(element, found && [
      row(h("h2", {}, t("Why {0}?", path)), close), h("ul", { class: "why" }, step(found.reasons, 0, 0))]);
    return ask(path !== null && store.get("why", { path }), draw, (error) => fill(element, fault(error)));
  }
  store.follow(() => shown !== null && show(store.slots.some((slot) => slot.path === shown) ? shown : null));
  return { element, show: (path) => show(path).then(() => element.firstChild?.scrollIntoView({ block: "nearest" })) };
}

// A step's grounds are drawn when it is opened: reasons are shared, and a whole tree may be vast.
function step(reasons, index, depth) {
  const reason = reasons[index];
  const given = { input: t("input"), pinned: t("pinned"), default: t("default"), generated: t("generated") }[reason.kind];
  const title = reason.value === null ? t("{0} has no value", reason.slot)
    : [`${reason.slot} = `, h("strong", {}, quantity(reason.value, reason.unit)), given && badge(given)];
  const cells = Object.entries(reason.row).map(([name, value]) => `${name} = ${short(value)}`);
  const lines = [
    ...reason.constraints.map((each) => `${each.text}${each.at ? `  (${fileAndLine(each.at)})` : ""}`),
    ...(reason.table ? [`${reason.table}: ${cells.join(", ")}`] : []),
    ...reason.working.map(worded),
  ];
  if (!lines.length && !reason.because.length) return h("li", {}, title);
  const grounds = h("ul", { hidden: !reason.because.length });
  const ontoggle = () => grounds.firstChild ?? fill(grounds, reason.because.map((other) => step(reasons, other, depth + 1)));
  return h("li", {}, h("details", { open: depth < 2, ontoggle },
    h("summary", {}, title), lines.map((line) => h("code", {}, line)), grounds));
}
