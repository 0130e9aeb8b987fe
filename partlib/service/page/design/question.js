// What a search is asked: its goals, further requirements and limits.

import { form, h } from "../lib/dom.js";
import { offers } from "../lib/messages.js";
import { money, moneyFields } from "../lib/money.js";
import { check, example, field, select, text } from "../lib/widgets.js";
import { pieces, t } from "../lib/words.js";

const SENSES = ["minimize", "maximize"];

// `state` has what was typed, and `keep` changes it.
export function questionForm({ goals, configs }, state, keep, submit) {
  const typed = (sense) => pieces(state[sense]);
  const own = (sense) => goals.slice(0, joined() ? 1 : Infinity).filter((goal) => goal.startsWith(sense)).map((goal) => goal.slice(sense.length + 1));
  const given = () => SENSES.flatMap(typed).length;
  // A goal that is typed replaces the model's, but one alone makes no front: there it joins the first of them.
  const joined = () => state.pareto && given() === 1;
  const wanted = (sense) => [...new Set([...(joined() ? own(sense) : []), ...typed(sense)])];

  const oninput = (name) => ({ target }) => {
    keep({ [name]: target.type === "checkbox" ? target.checked : target.value });
    hintGoals();
  };
  const bound = (name) => ({ value: state[name], oninput: oninput(name) });
  const boxes = Object.fromEntries([...SENSES, "require"].map((name) => [name, text({ ...bound(name), class: "code" })]));
  function hintGoals() {
    for (const sense of SENSES) boxes[sense].placeholder = given() && !joined() ? "" : own(sense).join(", ");
  }
  hintGoals();
  boxes.require.placeholder = example("x <= 40");

  const formula = (label, name) => offers(name, field(label, boxes[name], "grow"));
  const number = (label, name, max) =>
    offers(name, field(label, h("input", { ...bound(name), type: "number", min: 1, max, required: true })));
  const flag = (label, name) => offers(name, check(label, { oninput: oninput(name), checked: state[name] }));
  const more = h("details", { open: Boolean(state.config || state.sample || money().currency) },
    h("summary", {}, t("More options")), h("div", { class: "row ends" },
      configs.length > 0 && offers("config", field(t("Config"), select([["", "—"], ...configs], bound("config")))),
      moneyFields(), number(t("Time limit, s"), "timeout", 600), flag(t("Give free values a sample"), "sample")));
  more.addEventListener("invalid", () => (more.open = true), true);
  return {
    element: form(submit, { class: "card" }, h("div", { class: "row ends" },
      formula(t("Minimize"), "minimize"), formula(t("Maximize"), "maximize"), formula(t("Also require"), "require"),
      number(t("At most"), "limit", 1000), flag(t("Pareto front"), "pareto"), h("button", { class: "primary" }, t("Search"))), more),
    read: () => ({
      minimize: wanted("minimize"), maximize: wanted("maximize"), require: pieces(state.require, ";；"),
      pareto: Boolean(state.pareto), sample: Boolean(state.sample), config: state.config || null, ...money(),
      limit: Number(state.limit), timeout: Number(state.timeout),
    }),
  };
}
