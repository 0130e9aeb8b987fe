// FDL as the editor shows it, with its colours and faults, and the commonest forms of the language.

import { h } from "../lib/dom.js";
import { worded } from "../lib/messages.js";
import { card } from "../lib/widgets.js";
import { t } from "../lib/words.js";

const TOKEN = /(%.*)|('[^']*'|"[^"]*")|(^\s*(?:class|super|part|parameter|database|where|local|method|goal|use|end)\b)/;
const KINDS = ["", "remark", "text", "word"];

function coloured(line) {
  return line.split(TOKEN).map((piece, index) =>
    (piece && index % 4 ? h("span", { class: KINDS[index % 4] }, piece) : piece));
}

export function lineOf(line, problem, plain) {
  if (!problem) return h("span", { class: "line" }, plain ? line : coloured(line));
  const at = (problem.place.column ?? 1) - 1;
  const [wrong] = /^(?:#?[\p{L}\p{N}_!]+|.?)/u.exec(line.slice(at));
  return h("span", { class: "line faulty" }, coloured(line.slice(0, at)), h("span", { class: "wrong" }, wrong),
    coloured(line.slice(at + wrong.length)), h("span", { class: "cause" }, worded(problem.cause)));
}

export function primer() {
  const forms = [
    ["part\n  bolt := #hex_bolt;", t("a part to choose from a catalog class")],
    ["parameter\n  load real 'N',\n  n integer [member([2, 4])],\n  k real [> 0, default(1.5)];", t("a value with a unit; a choice; a default")],
    ["where\n  load / bolt!stress_area = stress;", t("computes the slot on the right. Formulas convert no units")],
    ["  stress =< 240;", t("a test. Others are <, > and >=")],
    ["  nut!size == bolt!size;", t("one value, shared")],
    ["  duty = 'shock' ==> k = 2.5;", t("holds only in that case")],
    ["goal\n  minimize bolt!price;", t("what a search looks for")],
  ];
  return card(t("FDL in brief"), h("dl", { class: "primer" }, forms.map(([code, meaning]) =>
    [h("dt", {}, h("pre", {}, code)), h("dd", { class: "hint" }, meaning)])));
}
