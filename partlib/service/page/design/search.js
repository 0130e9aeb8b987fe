// Search a design's choices in the background, and load one of the designs found.

import { get, remove } from "../lib/api.js";
import { button, fill, form, h, redraw } from "../lib/dom.js";
import { money, moneyFields } from "../lib/money.js";
import { kept } from "../lib/route.js";
import { card, check, fault, field, notes, row, select, text } from "../lib/widgets.js";
import { t } from "../lib/words.js";
import { documents } from "./documents.js";
import { results } from "./results.js";
import { conflictView, none, statusNote } from "./verdict.js";

const list = (typed) => (typed ?? "").split(";").map((piece) => piece.trim()).filter(Boolean);

export function searchTab(store) {
  const stored = kept(`search:${store.sheet.name}`, sessionStorage);
  const state = stored.read() ?? { limit: "100", timeout: "60" };
  const [outcome, loaded] = [h("div", { class: "stack" }), h("div")];
  const keep = (changes) => stored.write(Object.assign(state, changes));

  async function start() {
    if (state.running) await remove(`searches/${state.id}`).catch(() => {});
    try {
      if (store.sheet.picked) await store.change("undo");
      const search = await store.post("searches", {
        minimize: list(state.minimize), maximize: list(state.maximize), require: list(state.require),
        pareto: Boolean(state.pareto), config: state.config || null, ...money(),
        limit: Number(state.limit), timeout: Number(state.timeout),
      });
      keep({ id: search.id, running: true });
      await follow(search);
    } catch (error) {
      fill(outcome, fault(error));
    }
  }

  async function follow(first) {
    let search = first;
    const progress = h("span", { role: "status" });
    fill(outcome, card(null, row(progress, button(t("Cancel"), () => remove(`searches/${first.id}`), { class: "push" }))));
    while (search.running) {
      progress.textContent = search.progress ?? t("Searching…");
      search = await get(`searches/${search.id}`, { wait: 1 });
      if (store.signal.aborted || state.id !== search.id) return;
    }
    keep({ running: false });
    fill(outcome, search.error ? fault(search.error) : view(search));
    if (search.error) more.open = true;
  }

  function view(search) {
    const { result } = search;
    const repair = (set) => store.change("set", { set, backward: true }).then(start);
    if (result.conflict) return card(null, none(), conflictView(result, repair));
    return [
      result.status !== "solved" && statusNote(result), notes("warn", result.warnings),
      result.count > 0 && results(search, store, Number(state.limit)),
      notes("warn", result.trust), notes("", [...result.remarks, ...(result.status === "solved" ? result.notes : [])]),
    ];
  }

  const bound = (name) => ({
    value: state[name],
    oninput: ({ target }) => keep({ [name]: target.type === "checkbox" ? target.checked : target.value }),
  });
  const formula = (label, name, placeholder) => field(label, text({ ...bound(name), class: "code", placeholder }), "grow");
  const number = (label, name, max) => field(label, h("input", { ...bound(name), type: "number", min: 1, max, required: true }));
  const { goals, configs } = store.sheet;
  const own = (word) => goals.filter((goal) => goal.startsWith(word)).map((goal) => goal.slice(word.length + 1)).join("; ");
  const more = h("details", {}, h("summary", {}, t("More options")), h("div", { class: "row ends" },
    configs.length > 0 && field(t("Config"), select([["", "—"], ...configs], bound("config"))),
    moneyFields(),
    number(t("Time limit, s"), "timeout", 600),
    h("span", { class: "hint" }, t("Separate several goals with ;"))));
  store.follow((sheet) => redraw(loaded, documents(store, sheet)));
  if (state.id) get(`searches/${state.id}`).then(follow, () => keep({ id: null, running: false }));
  return h("div", { class: "page" }, form(start, { class: "card" },
    h("div", { class: "row ends" },
      formula(t("Minimize"), "minimize", own("minimize")), formula(t("Maximize"), "maximize", own("maximize")),
      formula(t("Also require"), "require"), number(t("At most"), "limit", 1000),
      check(t("Pareto front"), { oninput: bound("pareto").oninput, checked: state.pareto }),
      h("button", { class: "primary" }, t("Search"))),
    more),
  loaded, outcome);
}
