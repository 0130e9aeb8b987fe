// Whether the inputs still lead to a design, and if not, the cause and the repairs.

import { post } from "../lib/api.js";
import { button, debounced, fill, h } from "../lib/dom.js";
import { said } from "../lib/messages.js";
import { money, moneyForm } from "../lib/money.js";
import { fault, hint, note, notes, row, slowButton, someOf, toast } from "../lib/widgets.js";
import { exact, t } from "../lib/words.js";
import { papers } from "./documents.js";
import { conflictView, none, solved, trustView, undecided } from "./findings.js";
import { chosenSlots, freeing, loadBest } from "./loading.js";

const PATIENCE = 1500;
// A short search settles most steps. A longer one follows only where it has not.
const SECONDS = [1.5, 15];

const firstOf = (change) => Object.entries(change.set)[0];
const notEntered = (change) => t("{0} = {1} was not entered", firstOf(change)[0], exact(firstOf(change)[1]) || t("(empty)"));

export class Verdict {
  element = h("div", { class: "stack", "aria-live": "polite", "data-verdict": true });
  // By path. A refusal stays until it is dealt with, though the next entry may follow at once.
  refusals = new Map();
  missing = [];
  #asked = 0;
  #due = 0;
  #stop = null;
  #running = Promise.resolve();

  // `sheet` can `flag` its cells anew, `reveal` one, and `resume` with the keyboard.
  constructor(store, sheet) {
    Object.assign(this, { store, sheet });
    const soon = debounced(() => this.#asked === this.#due && this.#check(), 400, store.signal);
    store.follow(() => {
      this.#due = ++this.#asked;
      this.#show(null, note("", t("Checking…")));
      soon();
    });
  }

  async enter(change) {
    for (const path of Object.keys(change.set)) this.refusals.delete(path);
    try {
      await this.store.change("set", change);
    } catch (error) {
      if (this.store.signal.aborted) toast(note("bad", h("strong", {}, notEntered(change)), h("p", {}, said(error.details.cause))));
      else this.#refuse({ change, error });
    }
  }

  #refuse(refusal) {
    this.refusals.set(firstOf(refusal.change)[0], refusal.change);
    this.sheet.flag();
    this.#asked += 1;
    if (refusal.error.details.kind === "violation") this.#check(refusal);
    else this.#show(refusal);
  }

  #dismisser(change) {
    return button(t("Dismiss"), () => {
      this.refusals.delete(firstOf(change)[0]);
      this.sheet.flag();
      this.#check();
    });
  }

  #show(refusal, ...content) {
    const { change, error } = refusal ?? {};
    const computed = error?.details.kind === "computed";
    const earlier = [...this.refusals.values()].filter((other) => other !== change).map((other) =>
      note("bad", h("strong", {}, notEntered(other)), row(button(t("Try again"), () => this.enter(other)), this.#dismisser(other))));
    const focused = this.element.contains(document.activeElement);
    fill(this.element, refusal && [
      h("h2", {}, notEntered(change)),
      fault(computed ? { ...error.details, hint: t("Set what it is computed from, or require this value.") } : error),
      row(computed && button(t("Require it"), () => this.enter({ ...change, backward: true })), this.#dismisser(change)),
    ], earlier, content);
    if (focused) this.sheet.resume(true);
  }

  // One check runs at a time, and one that has been overtaken is never sent.
  // A slow one is given up, which stops its search.
  #check(refusal) {
    const [earlier, own] = [this.#stop, new AbortController()];
    setTimeout(() => earlier?.abort(), PATIENCE);
    this.#stop = own;
    const number = ++this.#asked;
    const current = () => number === this.#asked && !this.store.signal.aborted;
    const question = { path: this.store.sheet.name, set: refusal?.change.set ?? {} };
    this.#show(refusal, note("", refusal ? t("Looking for repairs…") : t("Checking…")));
    this.#running = this.#running.then(async () => {
      for (const timeout of SECONDS) {
        if (!current()) return;
        const result = await post("solve", { ...question, timeout, ...money() }, {}, own.signal).catch((error) => error);
        const hurried = timeout === SECONDS[0] && (result.conflict
          ? !result.conflict.minimal || result.conflict.repair_unknown?.length > 0 : result.status === "unknown" && !result.count);
        if (!current()) return;
        if (!hurried) {
          if (!refusal) this.missing = result.count ? [] : result.missing ?? [];
          this.sheet.flag();
          this.#show(refusal, this.#view(result, refusal?.change));
          return;
        }
        if (result.conflict && !refusal) this.#show(null, none(), note("", t("Looking for repairs…")));
      }
    });
  }

  #view(result, refused) {
    if (result instanceof Error) {
      const form = moneyForm(result, () => this.#check());
      return note("warn", h("p", {}, said(result.details.cause)), hint(said(result.details.hint)), form);
    }
    const repair = (set) => this.enter({ set: { ...refused?.set, ...set }, backward: true });
    if (result.conflict) return [!refused && none(), conflictView(result, repair, this.#freer(result.conflict, refused, repair))];
    if (refused) return null;
    return result.count ? this.#success(result) : undecided(result, this.sheet.reveal);
  }

  // Once the requirements have moved, the usual way out is to choose the parts again.
  #freer(conflict, refused, repair) {
    const chosen = chosenSlots(this.store).filter((slot) => !(slot.path in (refused?.set ?? {})));
    return chosen.some((slot) => conflict.inputs.includes(slot.path)) && h("div", { class: "repairs" },
      button([t("Free the earlier choices"), hint(someOf(chosen.map((slot) => slot.path)))], () => repair(freeing(chosen))));
  }

  #success(result) {
    const { store } = this;
    const [{ values, parts }] = result.designs;
    const open = store.slots.some(({ path, value }) => value === null && (path in values || path in parts));
    const filler = result.goal ? t("Fill in the best design") : t("Fill in a design");
    return [
      solved(), open && row(slowButton(filler, () => loadBest(store), { class: "primary" })),
      notes("warn", result.warnings.filter((line) => !store.sheet.warnings.includes(line))),
      h("div", { class: "papers" }, papers(store)),
      open && hint(result.goal ? t("Papers are of the best design that these inputs allow.") : t("Papers are of the first design that these inputs allow.")),
      trustView(result.trust),
    ];
  }
}
