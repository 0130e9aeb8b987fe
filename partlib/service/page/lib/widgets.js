// Pieces that several screens share.

import { file, save } from "./api.js";
import { button, fill, form, h } from "./dom.js";
import { said } from "./messages.js";
import { link } from "./route.js";
import { exact, fileAndLine, t, unitText } from "./words.js";

export function fault(error, ...more) {
  const { cause, hint, place } = error.details ?? { cause: error.cause ?? error.message, ...error };
  const at = place?.line && place.file.includes(".") && `${fileAndLine(place.file)}:${place.line}`;
  return h("div", { class: "note bad", role: "alert" },
    h("p", {}, said(cause), at && h("span", { class: "place" }, at)),
    hint && h("p", { class: "hint" }, said(hint)), more);
}

export const note = (kind, ...content) => h("div", { class: ["note", kind] }, content);
export const notes = (kind, texts) => (texts ?? []).map((text) => note(kind, h("p", {}, said(text))));
export const hint = (...content) => h("p", { class: "hint" }, content);
export const badge = (text, kind) => h("span", { class: ["badge", kind] }, text);
export const row = (...content) => h("div", { class: "row" }, content);
export const card = (title, ...content) =>
  h("section", { class: "card", "aria-label": title }, title && h("h2", {}, title), content);
export const partLink = (id, text = id) => h("a", { href: link("part", { id }) }, text);

export function toast(content) {
  const item = h("div", { class: "toast" }, content);
  item.append(button("×", () => item.remove(), { class: "quiet", "aria-label": t("Close") }));
  fill(document.getElementById("toasts"), item);
  setTimeout(() => item.remove(), 12_000);
}

export const field = (label, control, kind) =>
  h("label", { class: ["field", kind] }, h("span", {}, label), control);

export const text = (attributes) => h("input", { type: "text", spellcheck: "false", ...attributes });

export const check = (label, attributes) =>
  h("label", { class: "check" }, h("input", { type: "checkbox", ...attributes }), h("span", {}, label));

// An option is its value, or a pair of value and text.
export function select(options, attributes) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  return h("select", attributes, pairs.map(([value, label]) => h("option", { value }, label)));
}

// A long name may break after each _ or !, so that it does not widen a column of short numbers.
export const heading = (name, unit) => [
  name.split(/(?<=[_!])/).map((piece, index) => [index > 0 && h("wbr"), piece]),
  unit && h("span", { class: "unit" }, ` ${unitText(unit)}`),
];

export const example = (value) => t("such as {0}", value);

// A cell that is a number is set to the right, by `write`.
export function table(headings, rows, { write = exact, label, rowAttributes } = {}) {
  const numeric = headings.map((_, n) => rows.some((cells) => typeof cells[n] === "number"));
  const cell = (value, n) => (["number", "boolean"].includes(typeof value) ? write(value, n) : value);
  return h("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": label },
    h("table", {},
      h("thead", {}, h("tr", {}, headings.map((content, n) =>
        h("th", { scope: "col", class: numeric[n] && "number" }, content)))),
      h("tbody", {}, rows.map((cells, index) => h("tr", rowAttributes?.(index),
        cells.map((value, n) => h("td", { class: numeric[n] && "number" }, cell(value, n))))))));
}

export const constraints = (found) =>
  h("ul", { class: "constraints" }, found.map((each) => h("li", {},
    h("code", {}, each.text),
    h("span", { class: "place" }, [each.in, fileAndLine(each.at)].filter(Boolean).join(" · ")))));

// The element stays marked as busy, and takes no second click, until its action ends.
const once = (element, action) => async () => {
  if (element.ariaBusy === "true") return;
  element.ariaBusy = "true";
  try {
    await action();
  } finally {
    element.ariaBusy = null;
  }
};

export function slowButton(label, action, attributes) {
  const element = button(label, null, attributes);
  element.addEventListener("click", once(element, action));
  return element;
}

export const download = (label, url, body) => slowButton(label, async () => save(await file(url, body)));

export function picture(saved, alt) {
  const src = URL.createObjectURL(saved);
  const image = h("img", { class: "drawing", src, alt, onload: () => URL.revokeObjectURL(src) });
  const zoom = () => (frame.ariaPressed = String(frame.ariaPressed !== "true"));
  const frame = button(image, zoom, { class: "plain zoom", title: t("Enlarge"), "aria-pressed": "false" });
  return frame;
}

export function dialog(title, ...content) {
  const close = button("×", () => box.close(), { class: "quiet", "aria-label": t("Close") });
  const box = h("dialog", { "aria-label": title, onclose: () => box.remove() },
    h("h2", {}, title), content, close);
  document.body.append(box);
  addEventListener("hashchange", () => box.close(), { once: true });
  box.showModal();
  return box;
}

// Ask for some fields, and stay open with the error if `action` fails.
export function prompt(title, fields, verb, action) {
  const [refusal, submitter] = [h("div"), h("button", { class: "primary" }, verb)];
  const submit = once(submitter, () => action().then(() => box.close(), (error) => fill(refusal, fault(error))));
  const box = dialog(title, form(submit, { class: "stack" }, fields, refusal,
    row(submitter, button(t("Cancel"), () => box.close()))));
  return box;
}

export const someOf = (all, most = 8) => all.slice(0, most).join(", ") + (all.length > most ? ", …" : "");

// `reveal(problem)` brings the problem's first line into view.
export function problems(found, kind, reveal) {
  const rules = {
    type: t("bad value"), fds: t("values disagree"), mds: t("combination"), crs: t("fails a check"),
    ids: t("identifier"), join: t("does not match"), reference: t("unknown part"), structure: t("layout"),
  };
  const where = (problem) => (problem.lines.length
    ? button(`${problem.file}: ${someOf(problem.lines)}`, () => reveal(problem), { class: "plain link where" })
    : h("span", { class: "where" }, problem.file));
  return found.length > 0 && h("ul", { class: ["problems", kind] },
    found.slice(0, 50).map((problem) => h("li", {}, where(problem),
      kind === "bad" && problem.lines.length > 0 && rules[problem.rule] && badge(rules[problem.rule]), said(problem.message))),
    found.length > 50 && h("li", {}, t("And {0} more.", found.length - 50)));
}
