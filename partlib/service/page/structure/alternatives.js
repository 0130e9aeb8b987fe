// The tree of alternatives, the steps of the present one, and two side by side.

import { latest } from "../lib/api.js";
import { button, fill, h, redraw } from "../lib/dom.js";
import { said } from "../lib/messages.js";
import { badge, card, fault, field, hint, prompt, row, select, table, text } from "../lib/widgets.js";
import { apart, t, unitText } from "../lib/words.js";

export function alternativesTab(store) {
  const [tree, steps, comparison] = [h("div"), h("div"), h("div")];
  const [askTree, askComparison] = [latest(), latest()];
  const send = (operation, name, at) => store.change("branches", { operation, name, at });

  function branchAt(at) {
    const name = text({ required: true });
    prompt(t("New alternative"), field(t("Name"), name), t("Create"), () => send("branch", name.value.trim(), at));
  }
  function drop(name) {
    prompt(t("Delete {0}", name), hint(t("Its own steps are lost for good.")), t("Delete"), () => send("delete_branch", name));
  }

  function branch(each, all, judged) {
    const { name, feasible, current } = each;
    const verdict = !judged ? h("small", {}, t("Checking…"))
      : { true: badge(t("feasible"), "good"), false: badge(t("infeasible"), "bad") }[feasible] ?? badge(t("undecided"), "warn");
    const below = all.filter((other) => other.parent === name);
    return h("li", {},
      row(h("strong", {}, name), verdict, each.parent && h("small", {}, t("from step {0}", each.fork)), h("span", { class: "push" }),
        current ? badge(t("open")) : [
          button(t("Open"), () => send("switch", name), { "aria-label": t("Open {0}", name), "data-key": `open ${name}` }),
          each.parent && button(t("Delete"), () => drop(name), { "aria-label": t("Delete {0}", name) })]),
      judged && each.reason && hint(said(each.reason)),
      below.length > 0 && h("ul", {}, below.map((other) => branch(other, all, judged))));
  }

  function compare({ branches, branch: current }) {
    const other = branches.find((name) => name !== current);
    const found = h("div");
    const kinds = { part: t("Part"), constraint: t("Constraint"), input: t("Input"), value: t("Value") };
    const load = () => {
      const [first, second] = sides.map((side) => side.value);
      const written = (value, { first: one, second: two, unit }) => (value === null ? "—"
        : value === true ? "✓" : h("span", { class: "wrap narrow" }, `${apart([one, two])(value)} ${unitText(unit)}`.trim()));
      const show = ({ differences }) => fill(found, differences.length
        ? table([t("Kind"), t("Name"), first, second], differences.map((d) =>
          [kinds[d.kind] ?? d.kind, h("code", { class: "wrap" }, d.subject), written(d.first, d), written(d.second, d)]))
        : hint(t("They do not differ.")));
      fill(found, hint(t("Checking…")));
      return askComparison(store.get("comparison", { first, second }), show, (error) => fill(found, fault(error)));
    };
    const sides = [other, current].map((value) => select(branches, { value, onchange: load }));
    load();
    return card(t("Side by side"), row(field(t("First"), sides[0], "grow"), field(t("Second"), sides[1], "grow")), found);
  }

  // The tree comes at once, and its verdicts when their searches end.
  let judging = null;
  function drawTree() {
    judging?.abort();
    judging = new AbortController();
    const stop = AbortSignal.any([judging.signal, store.signal]);
    const show = (content) => redraw(tree, card(t("Alternatives"), content,
      row(button(t("New alternative"), () => branchAt(), { class: "primary", "data-key": "new" }))));
    const load = (search) => askTree(store.get("branches", { search }, stop), ({ branches }) => {
      show(h("ul", { class: "branches" }, branches.filter((each) => !each.parent).map((each) => branch(each, branches, search))));
      if (!search) load(true);
    }, (error) => show(fault(error)));
    load(false);
  }

  store.follow((sheet) => {
    drawTree();
    redraw(steps, card(t("Steps of {0}", sheet.branch), sheet.history.length
      ? h("ol", { class: "steps" }, sheet.history.map((words, index) => h("li", {}, h("div", { class: "joined" }, h("code", {}, words),
        button(t("Branch here"), () => branchAt(index + 1), { class: "quiet push", "data-key": `step${index}` })))))
      : hint(t("None yet."))));
    fill(comparison, sheet.branches.length > 1 && compare(sheet));
  });
  return h("div", { class: "page" }, h("div", { class: "columns" }, h("div", { class: "stack" }, tree, comparison), steps));
}
