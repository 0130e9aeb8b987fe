// The page's two languages, and numbers as they are written. English text is the key to its Japanese.

import { JAPANESE } from "./japanese.js";

let current = localStorage.getItem("language") ?? (navigator.language.startsWith("ja") ? "ja" : "en");

export const language = () => current;

export function setLanguage(name) {
  current = name;
  localStorage.setItem("language", name);
}

// `{0}` stands for the first value. "one|several" is chosen by it.
export function t(text, ...values) {
  const forms = ((current === "ja" && JAPANESE[text]) || text).split("|");
  const written = (value) => (typeof value === "number" ? value.toLocaleString("en") : value);
  return forms.at(values[0] === 1 ? 0 : -1).replace(/\{(\d)\}/g, (_, n) => written(values[n]));
}

export const titleOf = (thing) => (current === "ja" && thing.title_ja) || thing.title || "";

// A number to so many digits, but never short of its hundredths.
function rounded(value, digits) {
  if (Array.isArray(value)) return `[${value.map((item) => rounded(item, digits)).join(", ")}]`;
  if (typeof value !== "number") return String(value ?? "");
  return String(Number(Math.abs(value) < 10 ** (digits - 2) ? value.toPrecision(digits) : value.toFixed(2)));
}

export const short = (value) => rounded(value, 6);

// Return what writes `values` with six digits, or with as many more as keep them apart.
export function apart(values) {
  const distinct = (digits) => new Set(values.map((value) => rounded(value, digits))).size;
  const digits = [6, 7, 8, 9, 10, 11, 12].find((each) => distinct(each) === distinct(12));
  return (value) => rounded(value, digits);
}

// All of a value, without the noise of binary fractions.
export const exact = (value) => (Array.isArray(value) ? JSON.stringify(value) : rounded(value, 15));

// `kgf*m/mm2` as it is printed.
export const unitText = (unit) => (unit ?? "").replace(/\bdeg([CF])\b/, "°$1")
  .replace(/(?<=[a-z])(?:\^|\*\*)?([234])\b/g, (_, power) => "²³⁴"[power - 2]).replace(/(?<!\*)\*(?!\*)/g, "·");

export const quantity = (value, unit, write = short) => `${write(value)} ${unitText(unit)}`.trim();

// `folder/model.fdl:12` without its folder. A shipped file keeps it: a model may have the same name.
export const fileAndLine = (at) => (at ?? "").match(/^partlib\/[^/]+$|[^\\/]*$/)[0];

export const designation = (identifier) => identifier.slice(identifier.indexOf(":") + 1);

// Split what was typed at any of `marks`, but not within brackets or quotes.
export function pieces(typed, marks = ",;、，；") {
  const found = [""];
  let depth = 0;
  for (const token of (typed ?? "").match(/'[^']*'|"[^"]*"|[^]/g) ?? []) {
    depth += "([".includes(token) - ")]".includes(token);
    if (depth <= 0 && marks.includes(token)) found.push("");
    else found[found.length - 1] += token;
  }
  return found.map((piece) => piece.trim()).filter(Boolean);
}

// `a=1, b=2` as an object.
export const pairs = (typed) => Object.fromEntries(pieces(typed).map((item) => {
  const [name, ...value] = item.split(/[=＝]/);
  return [name.trim(), value.join("=").trim()];
}));
