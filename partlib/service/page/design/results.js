// The designs that a search found, as a table and as a trade-off plot.

import { button, fill, h, roving } from "../lib/dom.js";
import { badge, card, field, heading, hint, row, select, table } from "../lib/widgets.js";
import { apart, designation, short, t } from "../lib/words.js";
import { load } from "./loading.js";
import { plot } from "./plot.js";

// Goals first, then the parts, then each value in which the designs differ, the `chosen` ones first.
function columnsOf(result, designs, chosen) {
  const { units } = result;
  const goals = (result.goals ?? [result.goal]).filter(Boolean).map((goal) => goal.slice(goal.indexOf(" ") + 1));
  const parts = [...new Set(designs.flatMap((design) => Object.keys(design.parts)))];
  const differs = (path) => designs.length === 1 || designs.some((d) => d.values[path] !== designs[0].values[path]);
  const seen = new Set();
  // Slots that are one value under several names would only repeat a column. Few values may agree by chance.
  const fresh = (path) => {
    const values = designs.map((design) => design.values[path]);
    const key = JSON.stringify([new Set(values).size < 2 || designs.length < 5 ? path.split("!").pop() : units[path], values]);
    return !seen.has(key) && seen.add(key);
  };
  goals.forEach(fresh);
  const slots = result.slots.filter((path) =>
    !goals.includes(path) && !parts.some((part) => path.startsWith(`${part}!`)) && differs(path) && fresh(path))
    .sort((a, b) => chosen.has(b) - chosen.has(a));
  const part = (design, path) =>
    h("span", {}, designation(design.parts[path] ?? ""), design.nonstandard.includes(path) && badge(t("nonstandard"), "warn"));
  return [
    ...goals.map((name, n) => ({ name, unit: units[name], of: (design) => design.objectives?.[n] ?? design.objective })),
    ...parts.map((name) => ({ name, of: (design) => part(design, name) })),
    ...slots.map((name) => ({ name, unit: units[name], of: (design) => design.values[name] })),
  ];
}

function summary(result, asked) {
  const { goal, goals = [goal], count } = result;
  const named = goals.map((each) => each?.replace(/^(minimize|maximize) (.*)/, (_, sense, what) =>
    (sense === "minimize" ? t("least {0}", what) : t("greatest {0}", what)))).join("; ");
  return [
    goal && (asked.pareto ? t("The Pareto front of: {0}.", named) : t("Best first: {0}.", named)),
    asked.require.length > 0 && t("Also required: {0}.", asked.require.join("; ")),
    result.currency && t("Prices are in {0}.", result.currency),
    result.status !== "solved" && goal && t("A better design may exist."),
    ((!asked.pareto && count === asked.limit) || count > result.designs.length) && t("There may be more."),
  ].filter(Boolean).join(" ");
}

// A front is plotted by its goals. Other designs by the first column that varies, and the one that varies most.
function firstAxes(numeric, designs, pareto) {
  const variety = numeric.map((column) => new Set(designs.map(column.of)).size);
  const across = Math.max(0, variety.findIndex((count) => count > 1));
  variety[across] = 0;
  return pareto ? [0, 1] : [across, variety.indexOf(Math.max(...variety))];
}

// `asked` is the request that the search answered.
export function results(search, store, asked) {
  const { result } = search;
  const designs = result.designs.slice(0, result.count);
  const columns = columnsOf(result, designs, new Set(store.slots.filter((slot) => slot.choice).map((slot) => slot.path)));
  const pick = (index) => load(store, search.id, index);
  const loader = (index) =>
    button(t("Load"), () => pick(index), { "aria-label": t("Load design {0}", index + 1), tabindex: index ? -1 : 0 });
  const writers = columns.map((column, n) => (n < (result.goals?.length ?? 1) ? apart(designs.map(column.of)) : short));
  const cell = (value) => (Array.isArray(value) ? short(value) : value);
  const rows = roving(table(["", "#", ...columns.map((column) => heading(column.name, column.unit))],
    designs.map((design, index) => [loader(index), index + 1, ...columns.map((column) => cell(column.of(design)))]),
    { write: (value, n) => (writers[n - 2] ?? short)(value), label: t("Designs"), rowAttributes: (index) => ({ "data-index": index }) }), "button");
  const numeric = columns.filter((column) => designs.every((design) => typeof column.of(design) === "number"));
  const [figure, axes] = [h("div"), firstAxes(numeric, designs, asked.pareto).map((value) =>
    select(numeric.map((column, index) => [index, column.name]), { value: String(value), onchange: draw }))];

  function mark() {
    const { picked } = store.sheet;
    for (const each of element.querySelectorAll("[data-index]")) {
      each.classList.toggle("current", picked?.search === search.id && Number(each.dataset.index) === picked.index);
    }
    const point = figure.querySelector(".current");
    point?.parentNode.append(point);
  }
  function draw() {
    fill(figure, plot(designs, ...axes.map((axis) => numeric[axis.value]), pick));
    mark();
  }

  const plotted = numeric.length > 1 && designs.length > 1;
  const element = h("div", { class: plotted && "columns wide-left" },
    card(t("{0} design|{0} designs", result.count), hint(summary(result, asked)), rows),
    plotted && card(t("Trade-off"), row(field(t("Across"), axes[0], "grow"), field(t("Up"), axes[1], "grow")), figure));
  if (plotted) draw();
  store.follow(mark);
  return element;
}
