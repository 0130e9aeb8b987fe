// The end of a dialogue: the design with its files, or the answers that are in conflict.

import { address, file, post } from "../lib/api.js";
import { button, fill, h } from "../lib/dom.js";
import { money, moneyForm } from "../lib/money.js";
import { go } from "../lib/route.js";
import { card, constraints, download, fault, hint, note, notes, partLink, picture, row, slowButton, table } from "../lib/widgets.js";
import { designation, quantity, t } from "../lib/words.js";
import { trustView, undecided } from "../design/findings.js";

export function outcomeView(answered, send, back, signal) {
  const body = { ...answered, ...money() };
  const element = h("div", { class: "stack", tabindex: -1, "data-first": true, "aria-live": "polite" }, note("", t("Designing…")));
  post("ask/result", body, {}, signal).then(
    (outcome) => fill(element, outcome.conflict ? conflict(outcome, body, send) : design(outcome, body), row(back)),
    (error) => fill(element, fault(error, moneyForm(error, () => send())), row(back)));
  return element;
}

function design(outcome, body) {
  if (outcome.status !== "solved") return undecided(outcome);
  const url = (name) => address(`ask/files/${name}`);
  const labels = {
    "answers.toml": t("Answers"), "bom.csv": t("Bill of materials"), "report.html": t("Calculation sheet"),
    "drawing.dxf": "DXF", "drawing.stl": "STL", "program.nc": t("NC program"),
  };
  const parts = Object.values(outcome.designs[0].parts);
  const value = (line) => (parts.includes(line.value) ? partLink(line.value, designation(line.value)) : quantity(line.value, line.unit));
  const drawn = h("div");
  if (outcome.files.includes("drawing.svg")) {
    file(url("drawing.svg"), body).then(
      (saved) => fill(drawn, picture(saved, t("Drawing"))), (error) => fill(drawn, fault(error)));
  }
  return card(t("The design"), drawn,
    table([t("Item"), t("Value")], outcome.summary.map((line) => [h("span", { class: "wrap" }, line.text), value(line)])),
    outcome.currency && hint(t("Prices are in {0}.", outcome.currency)),
    notes("warn", [...outcome.cautions, ...outcome.warnings]), trustView(outcome.trust),
    row(t("Download"), outcome.files.filter((name) => labels[name]).map((name) => download(labels[name], url(name), body))),
    row(slowButton(t("Go on in the sheet"), async () => go("design", { name: (await post("ask/design", body)).name }), { class: "primary" })));
}

function conflict({ conflict: found }, body, send) {
  const entry = (step) => h("li", { value: step.number }, hint(step.text), row(h("strong", {}, step.answer),
    step.repair && button(t("Change to {0}", step.repair), () => send({ answers: { ...body.answers, [step.id]: step.repair } })),
    step.repair && step.nearest === false && hint(t("A nearer value may do.")),
    button(t("Answer again"), () => send({ change: step.id }))));
  return card(null, note("bad", h("strong", {}, t("No design meets these answers."))),
    h("ol", { class: "answers" }, found.answers.map(entry)),
    h("details", {}, h("summary", {}, t("These cannot all hold")), constraints(found.constraints)));
}
