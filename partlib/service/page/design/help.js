// Help beside the sheet: what the model says of itself, and the marks and keys.

import { get, step } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { kept } from "../lib/route.js";
import { hint } from "../lib/widgets.js";
import { t } from "../lib/words.js";

// It is open until the user closes it, and then stays closed.
function folding(key, title, content) {
  const closed = kept(`closed:${key}`);
  return h("details", { open: !closed.read(), ontoggle: ({ target }) => closed.write(!target.open) }, h("summary", {}, title), content);
}

// The comment at the top of the file, without the commands that it suggests. It often says what is not checked.
export function about({ model }) {
  const element = h("div", { class: "stack" });
  const show = ({ text }) => {
    const lines = /^(?:%.*\r?\n)*/.exec(text)[0].split(/\r?\n/).map((line) => line.slice(1).trim());
    const words = lines.filter((line) => !line.startsWith("partlib ")).join(" ").trim();
    fill(element, words && folding(model, t("About this model"), hint(words)));
  };
  if (model) get(`models/${step(model)}`).then(show, () => {});
  return element;
}

export function legend() {
  const keys = [
    ["@", t("an input")], ["^", t("computed")], ["20 kN", t("a value with its unit")],
    ["[20], F2", t("pin it, so that it never gives way")], [t("(empty)"), t("take an input back")],
    ["F1", t("why this value?")], ["Alt+↓", t("the values open to a choice")],
    ["F8", t("to this side, and back")], ["Ctrl+Z, Y", t("undo, redo")],
  ];
  return folding("keys", t("Marks and keys"),
    h("dl", { class: "keys" }, keys.map(([key, meaning]) => [h("dt", {}, key), h("dd", {}, meaning)])));
}
