// Search a design's choices in the background, and load one of the designs found.

import { get, remove } from "../lib/api.js";
import { button, fill, h } from "../lib/dom.js";
import { worded } from "../lib/messages.js";
import { kept, link } from "../lib/route.js";
import { card, fault, hint, note, notes, row, someOf } from "../lib/widgets.js";
import { t } from "../lib/words.js";
import { papers } from "./documents.js";
import { conflictView, none, trustView, undecided } from "./findings.js";
import { freeing, load, loadedSlots } from "./loading.js";
import { questionForm } from "./question.js";
import { results } from "./results.js";

export function searchTab(store) {
  const stored = kept(`search:${store.sheet.name}`, sessionStorage);
  const state = stored.read() ?? { limit: "100", timeout: "60" };
  const [outcome, warning, loaded] = [h("div", { class: "stack" }), h("div"), h("div", { class: "row" })];
  const keep = (changes) => stored.write(Object.assign(state, changes));
  const question = questionForm(store.sheet, state, keep, start);
  let [shown, starts] = [null, 0];
  const fresh = () => shown?.basis === store.sheet.basis;
  const listed = () => shown?.result?.count > 0 && fresh();

  function show(search, ...content) {
    shown = search;
    fill(outcome, content);
    describe();
  }

  async function start() {
    const number = ++starts;
    const earlier = state.running && state.id;
    keep({ id: null, running: false });
    show(null, note("", t("Searching…")));
    try {
      if (earlier) await remove(`searches/${earlier}`).catch(() => {});
      if (number === starts && store.sheet.picked) await store.change("undo");
      const asked = question.read();
      const search = await store.post("searches", asked);
      if (number !== starts) return remove(`searches/${search.id}`);
      keep({ id: search.id, running: true, asked });
      return await follow(search);
    } catch (error) {
      return number === starts && show(null, fault(error));
    }
  }

  async function follow(first) {
    let search = first;
    const progress = h("span", { role: "status" });
    show(null, card(null, row(progress, button(t("Cancel"), () => remove(`searches/${first.id}`), { class: "push" }))));
    while (search.running) {
      progress.textContent = worded(search.progress ?? t("Searching…"));
      search = await get(`searches/${search.id}`, { wait: 1 });
      if (store.signal.aborted || state.id !== search.id) return;
    }
    keep({ running: false });
    show(search, search.error ? fault(search.error) : view(search));
  }

  function view(search) {
    const { result } = search;
    const repair = (set) => store.change("set", { set, backward: true }).then(start);
    if (result.conflict) return card(null, none(), conflictView(result, repair));
    return [
      result.status !== "solved" && undecided(result), notes("warn", result.warnings),
      result.count > 0 && results(search, store, state.asked),
      trustView(result.trust), notes("", [...result.remarks, ...(result.status === "solved" ? result.notes : [])]),
    ];
  }

  // Say what the table and the papers stand for, now that the sheet may have moved on.
  function describe() {
    const { picked, name, goals } = store.sheet;
    const stale = Boolean(shown) && !fresh();
    const held = picked ? [] : loadedSlots(store);
    const free = () => store.change("set", { set: freeing(held) }).then(start);
    outcome.inert = stale;
    fill(warning, h("div", { class: "stack" },
      stale && note("warn", row(h("strong", {}, t("The design has changed since this search.")), button(t("Search again"), start))),
      held.length > 0 && note("", row(t("A search keeps what an earlier design brought: {0}.", someOf(held.map((slot) => slot.path))),
        button(t("Free the earlier choices"), free)))));
    const best = goals.length ? t("Papers are of the best design that these inputs allow.") : t("Papers are of the first design that these inputs allow.");
    const which = picked && (picked.search === shown?.id ? t("Design {0} is loaded.", picked.index + 1) : t("A design is loaded."));
    fill(loaded, picked
      ? [h("strong", { role: "status" }, which), h("a", { href: link("design", { name }) }, t("See it in the sheet"))]
      : hint(listed() ? t("Papers are of design 1, unless you load another.") : best));
  }

  // The table may follow other goals and requirements than the model's, and the papers must agree with it.
  const prepare = () => listed() && !store.sheet.picked && load(store, shown.id, 0);
  store.follow(describe);
  if (state.id) {
    get(`searches/${state.id}`).then((search) => starts || follow(search), () => starts || keep({ id: null, running: false }));
  }
  return h("div", { class: "page close" }, question.element,
    row(loaded, h("span", { class: "push" }), papers(store, prepare)), warning, outcome);
}
