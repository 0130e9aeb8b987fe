// The library's messages as the page shows them: in Japanese where it knows the sentence,
// with numbers of a readable length, and with each option as a link to its field.

import { button } from "./dom.js";
import { SENTENCES } from "./sentences.js";
import { apart, language } from "./words.js";

const NUMBER = /(?<![\w.'"])\d+(?:\.\d+)?(?![\w'"]|\.\d)/g;
const BLANK = /\{(\d)(\w?)\}/g;
const FORMS = Object.entries(SENTENCES).map(([english, japanese]) => {
  const plain = english.replace(/[.*+?^$()[\]|\\]/g, "\\$&").replaceAll("\\(s\\)", "s?");
  return [new RegExp(`^${plain.replace(BLANK, "(?<v$1>.+?)")}\\.?$`), japanese];
});
const fields = new Map();

// Say that the control in `element` gives the requests' `key` on this screen.
export function offers(key, element, label = element.querySelector("span").textContent) {
  fields.set(key, { element, label });
  return element;
}

export const forgetFields = () => fields.clear();

function translated(sentence) {
  const [pattern, japanese] = FORMS.find(([form]) => form.test(sentence)) ?? [];
  if (!pattern) return sentence;
  const { groups } = pattern.exec(sentence);
  const ways = { "": String, s: translated, l: (list) => list.replace(/, | and /g, "、").replaceAll(" or ", " か ") };
  return japanese.replace(BLANK, (_, n, way) => ways[way](groups[`v${n}`]));
}

export function worded(message) {
  const write = apart((message.match(NUMBER) ?? []).map(Number));
  // Only what was computed is so long. 2.000000000001 stays, as it may be refused for not being 2.
  const cut = (number) => (number.length > 13 && write(Number(number)).length > 4 ? write(Number(number)) : number);
  const text = message.replace(NUMBER, cut);
  return language() !== "ja" ? text
    : text.split(/((?<=[.?]) (?=[A-Z`])|\n)/).map((piece, index) => (index % 2 ? piece : translated(piece))).join("");
}

function pointer({ element, label }) {
  const show = () => {
    element.closest("details")?.setAttribute("open", "");
    element.querySelector("input, select")?.focus();
  };
  return button(label, show, { class: "plain link" });
}

// `set` supplier=VALUE leads to the field for the supplier, where there is one.
export const said = (message) => message && worded(message).split(/(`\w+`(?: \w+=[A-Z]+)?)/).map((piece, index) => {
  const [key, name] = index % 2 ? piece.match(/\w+/g) : [];
  if (fields.has(`${key} ${name}`)) return pointer(fields.get(`${key} ${name}`));
  return fields.has(key) ? [pointer(fields.get(key)), piece.slice(key.length + 2)] : piece;
});
