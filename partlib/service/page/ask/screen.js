// The question dialogue. Its answers are its whole state, and stay in the browser.

import { get, latest, post } from "../lib/api.js";
import { button, fill, form, h } from "../lib/dom.js";
import { kept, link } from "../lib/route.js";
import { badge, card, fault, hint, note, notes, prompt, row, table, text } from "../lib/widgets.js";
import { language, short, t, unitText } from "../lib/words.js";
import { outcomeView } from "./outcome.js";

export async function askScreen(root, { topic }, signal) {
  const { topics, warnings } = await get("topics", { language: language() });
  const chosen = topics.find((each) => each.name === topic);
  const tile = ({ name, title }) =>
    h("li", {}, h("a", { href: link("ask", { topic: name }) }, title), h("small", {}, h("code", {}, name)));
  fill(root, h("div", { class: "page narrow" }, chosen ? await dialogue(chosen, signal) : [
    h("h1", {}, t("What do you want to design?")), h("ul", { class: "tiles" }, topics.map(tile)), notes("warn", warnings)]));
}

async function dialogue(topic, signal) {
  const stored = kept(`answers:${topic.name}`);
  const [current, earlier] = [h("div", { class: "stack" }), h("div")];
  const ask = latest();
  const body = () => ({ topic: topic.name, language: language(), answers: stored.read() ?? {} });
  const send = (move) => ask(post("ask", { ...body(), ...move }), show, (error) => {
    (current.querySelector("[data-said]") ?? current).replaceChildren(fault(error));
  });

  let designing = null;
  signal.addEventListener("abort", () => designing?.abort());

  function show({ question, history, answers }) {
    designing?.abort();
    designing = new AbortController();
    stored.write(answers);
    const back = history.length > 0 && button(t("Back"), () => send({ change: history.at(-1).id }));
    fill(current, question ? questionView(question, (reply) => send({ reply }), back) : outcomeView(body(), send, back, designing.signal));
    fill(earlier, history.length > 0 && card(t("Your answers"), h("ol", { class: "answers" }, history.map((step) =>
      h("li", {}, hint(step.text), button(step.answer, () => send({ change: step.id }), { class: "plain", title: t("Change this answer") }))))));
    current.querySelector("[data-first]")?.focus();
  }
  const restart = () => prompt(t("Start again"), hint(t("Your answers are lost.")), t("Start again"), async () => {
    stored.drop();
    await send();
  }).addEventListener("close", () => current.querySelector("[data-first]")?.focus());
  await send();
  return [
    h("a", { href: link("ask") }, `← ${t("Questions")}`),
    row(h("h1", {}, topic.title), button(t("Start again"), restart, { class: "push" })),
    h("div", { class: "columns wide-left" }, current, earlier),
  ];
}

function questionView(question, answer, back) {
  const { options, reference } = question;
  const first = options.find((option) => option.value === question.default) ?? options[0];
  const control = options.length
    ? h("fieldset", { class: "options", "aria-label": question.text }, options.map((option) => h("label", { class: "check" },
      h("input", {
        type: "radio", name: "reply", value: option.value, required: true,
        checked: option.value === question.default, "data-first": option === first,
      }), option.text, option.unwritten && badge(t("not written yet"), "warn"))))
    : row(text({ name: "reply", placeholder: question.default, "aria-label": question.text, "data-first": true }),
      unitText(question.unit), hint(question.range));
  // The server forgets an answer that is being changed, so a blank has to be spelt out.
  const element = form(() => answer(new FormData(element).get("reply")?.trim() || (question.default ?? "")), { class: "card question" },
    hint(t("Question {0}", question.number)), h("h2", {}, question.text), question.help && hint(question.help), control,
    h("div", { "data-said": true }, question.fault && note("bad", question.fault)),
    row(h("button", { class: "primary" }, t("Next")), back,
      !options.length && question.default && hint(t("Left empty, it is {0}.", question.default))));
  return [element, reference && card(t("For reference"), table(reference.headers, reference.rows, { write: short }))];
}
