// What a search's answer says, for the sheet, the search and the dialogue alike.

import { button, h } from "../lib/dom.js";
import { said } from "../lib/messages.js";
import { constraints, hint, note, notes, someOf } from "../lib/widgets.js";
import { apart, exact, quantity, t } from "../lib/words.js";

const MOST_MISSING = 12;

export const none = () => note("bad", h("strong", {}, t("No design meets these inputs.")));

function nearestMiss({ quantity: name, value, asked, unit }) {
  const write = apart([value, asked]);
  return hint(t("Nearest miss: {0} is {1}, against {2}.", name, quantity(value, unit, write), quantity(asked, unit, write)));
}

// `repair` is told of the one that is clicked. `first` is a way out to offer before them.
export function conflictView({ conflict, units }, repair, first) {
  const offered = conflict.repairs.map(({ slot, value, proved }) => button(
    [`${slot} = ${quantity(value, units[slot], exact)}`, !proved && typeof value === "number" && hint(t("A nearer value may do."))],
    () => repair({ [slot]: value })));
  return [
    first,
    offered.length > 0 && [h("h3", {}, t("Any one of these repairs it")), h("div", { class: "repairs" }, offered)],
    conflict.no_repair?.length > 0 && hint(t("No value of {0} is enough on its own.", conflict.no_repair.join(", "))),
    (conflict.misses ?? []).slice(0, 3).map(nearestMiss),
    conflict.constraints.length > 0
      ? [h("h3", {}, t("These cannot all hold")), constraints(conflict.constraints)] : hint(said(conflict.reason)),
    conflict.inputs.length > 0 && hint(t("Given: {0}", conflict.inputs.join(", "))),
    !conflict.minimal && hint(t("Some of them may play no part.")),
  ];
}

export const solved = () => note("good", h("strong", {}, t("These inputs lead to a design.")));

// Why a search has neither a design nor a conflict. `reveal(path)` leads to a missing value.
export function undecided({ status, missing, notes: lines }, reveal) {
  const pointer = (path) => button(path, () => reveal(path), { class: "plain link" });
  const names = !reveal ? someOf(missing, MOST_MISSING) : missing.slice(0, MOST_MISSING).map(pointer);
  return note("warn",
    h("strong", {}, status === "unknown" ? t("Undecided: the search did not end.") : t("Values are missing.")),
    missing.length > 0 && h("p", { class: "names" }, names,
      reveal && missing.length > MOST_MISSING && t("And {0} more.", missing.length - MOST_MISSING)),
    lines.filter((line) => !line.endsWith(" has no value. Set it.")).map((line) => hint(said(line))));
}

// What the designs rest on. Invented data is never folded away.
export function trustView(lines = []) {
  const invented = lines.filter((line) => line.includes("invented"));
  const others = lines.filter((line) => !invented.includes(line));
  return [notes("warn", invented), others.length > 0 && h("details", {},
    h("summary", {}, t("Some data is not cross-checked")), h("div", { class: "stack" }, notes("warn", others)))];
}
