// Whether the inputs still lead to a design, and if not, the cause and the repairs.

import { post } from "../lib/api.js";
import { button, debounced, fill, h } from "../lib/dom.js";
import { money, moneyForm } from "../lib/money.js";
import { constraints, fault, hint, note, row } from "../lib/widgets.js";
import { exact, quantity, t, unitText } from "../lib/words.js";

const PATIENCE = 1500;
// A short search settles most steps. A longer one follows only where it has not.
const SECONDS = [1.5, 15];

export const none = () => note("bad", h("strong", {}, t("No design meets these inputs.")));

// `repair` is told of the one that is clicked.
export function conflictView({ conflict, units }, repair) {
  const offered = conflict.repairs.map(({ slot, value, proved }) => button(
    [`${slot} = ${exact(value)} ${unitText(units[slot])}`.trim(), !proved && hint(t("A nearer value may do."))],
    () => repair({ [slot]: value })));
  return [
    offered.length > 0 && [h("h3", {}, t("Any one of these repairs it")), h("div", { class: "repairs" }, offered)],
    conflict.no_repair?.length > 0 && hint(t("No value of {0} is enough on its own.", conflict.no_repair.join(", "))),
    h("h3", {}, t("These cannot all hold")), constraints(conflict.constraints),
    conflict.inputs.length > 0 && hint(t("Given: {0}", conflict.inputs.join(", "))),
    !conflict.minimal && hint(t("Some of them may play no part.")),
    (conflict.misses ?? []).slice(0, 3).map((miss) => hint(t("Nearest miss: {0} is {1}, against {2}.",
      miss.quantity, quantity(miss.value, miss.unit), quantity(miss.asked, miss.unit)))),
  ];
}

// What a search's status means, for any but a conflict.
export function statusNote(result) {
  if (result.status === "solved") return note("good", h("strong", {}, t("These inputs lead to a design.")));
  const missing = result.missing.slice(0, 12).join(", ") + (result.missing.length > 12 ? ", …" : "");
  return note("warn", result.status === "unknown"
    ? h("strong", {}, t("Undecided: the search did not end."))
    : [h("strong", {}, t("Values are missing.")), missing && h("p", {}, missing),
      result.notes.filter((line) => !line.endsWith(" has no value. Set it.")).map((line) => hint(line))]);
}

export class Verdict {
  element = h("div", { class: "stack", "aria-live": "polite", "data-verdict": true });
  #asked = 0;
  #due = 0;
  #stop = null;
  #running = Promise.resolve();

  constructor(store) {
    this.store = store;
    const soon = debounced(() => this.#asked === this.#due && this.#check({ set: {} }), 400, store.signal);
    store.follow(() => {
      this.#due = ++this.#asked;
      fill(this.element, note("", t("Checking…")));
      soon();
    });
  }

  refused(change, error) {
    const [[path, value]] = Object.entries(change.set);
    const lead = [h("h2", {}, t("{0} = {1} was not entered", path, exact(value))), fault(error)];
    const dismiss = button(t("Dismiss"), () => this.#check({ set: {} }));
    const { kind } = error.details;
    this.#asked += 1;
    if (kind === "violation") {
      this.#check(change, lead, row(dismiss));
      return;
    }
    const demand = () => this.#enter({ ...change, backward: true });
    if (kind === "computed") lead[1] = fault({ ...error.details, hint: t("Set what it is computed from, or require this value.") });
    fill(this.element, lead, row(kind === "computed" && button(t("Require it"), demand), dismiss));
  }

  #enter(change) {
    return this.store.change("set", change).catch((error) => this.refused(change, error));
  }

  // One check runs at a time, and one that has been overtaken is never sent.
  // A slow one is given up, which stops its search.
  #check(change, lead, tail) {
    const [earlier, own] = [this.#stop, new AbortController()];
    setTimeout(() => earlier?.abort(), PATIENCE);
    this.#stop = own;
    const number = ++this.#asked;
    const current = () => number === this.#asked && !this.store.signal.aborted;
    fill(this.element, lead, note("", lead ? t("Looking for repairs…") : t("Checking…")));
    this.#running = this.#running.then(async () => {
      for (const timeout of SECONDS) {
        if (!current()) return;
        const asked = { path: this.store.sheet.name, set: change.set, timeout, ...money() };
        const result = await post("solve", asked, {}, own.signal).catch((error) => error);
        const hurried = timeout === SECONDS[0] && (result.conflict
          ? !result.conflict.minimal || result.conflict.repair_unknown?.length > 0 : result.status === "unknown" && !result.count);
        if (!current()) return;
        if (!hurried) {
          fill(this.element, lead, this.#view(result, change, lead), tail);
          return;
        }
        if (result.conflict && !lead) fill(this.element, none(), note("", t("Looking for repairs…")));
      }
    });
  }

  #view(result, change, refused) {
    if (result instanceof Error) {
      return note("warn", result.details.cause, moneyForm(result, () => this.#check({ set: {} })) || hint(result.details.hint));
    }
    if (!result.conflict) return !refused && statusNote(result.count ? { status: "solved" } : result);
    const repair = (set) => this.#enter({ set: { ...change.set, ...set }, backward: true });
    return [!refused && none(), conflictView(result, repair)];
  }
}
