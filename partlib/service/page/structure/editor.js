// The FDL editor, which marks each error where it stands.

import { get, latest, post, put, step } from "../lib/api.js";
import { button, composing, debounced, fill, h } from "../lib/dom.js";
import { kept, link } from "../lib/route.js";
import { badge, fault, hint, notes, prompt, row, slowButton } from "../lib/widgets.js";
import { t } from "../lib/words.js";
import { startDesign } from "../design/start.js";
import { lineOf, primer } from "./listing.js";

const MOST_COLOURED = 3000;

export const unsavedModel = (path) => kept(`model:${path}`);

export async function modelScreen(root, { path }, signal) {
  const starter = (save) => slowButton(t("New design"), async () => (await save()) && startDesign(path));
  fill(root, h("div", { class: "page" },
    h("a", { href: link("designs") }, `← ${t("Designs")}`), await editor(path, signal, { starter })));
}

export async function modelTab(store) {
  // A model with faults leaves the design unable to open, which the editor already says.
  const written = () => store.reload().catch(() => {});
  return h("div", { class: "page" }, store.sheet.model
    ? await editor(store.sheet.model, store.signal, { written }) : hint(t("This design's model is not a file of the workspace.")));
}

// A new line starts as far in as the last. The command keeps the browser's undo, as setting the value would not.
function indent(event) {
  if (event.key !== "Enter" || composing(event)) return;
  const { value, selectionStart } = event.target;
  const [spaces] = /^[ \t]*/.exec(value.slice(0, selectionStart).split("\n").pop());
  if (spaces && document.execCommand("insertText", false, `\n${spaces}`)) event.preventDefault();
}

async function editor(path, signal, { starter, written }) {
  const url = `models/${step(path)}`;
  let saved = await get(url);
  const unsaved = unsavedModel(saved.path);
  let { revision, text } = unsaved.read() ?? saved;
  let problems = [];
  const [backdrop, status] = [h("pre", { "aria-hidden": "true" }), h("strong", { role: "status" })];
  const [refusal, found, pending] = [h("div", { class: "stack" }), h("div", { class: "stack" }), badge(t("Not saved"), "warn")];
  const ask = latest();
  const mine = (problem) => problem.place?.file === saved.path && problem.place.line;
  // A text area turns every line ending into \n.
  const clean = () => area.value === saved.text.replace(/\r\n?/g, "\n");

  function paint() {
    const lines = area.value.split("\n");
    const at = new Map(problems.filter(mine).map((problem) => [problem.place.line, problem]));
    fill(backdrop, lines.map((line, index) => lineOf(line, at.get(index + 1), lines.length > MOST_COLOURED)));
    saver.disabled = discarder.disabled = pending.hidden = clean();
  }
  function jump({ line, column }) {
    const at = area.value.split("\n", line - 1).reduce((sum, each) => sum + each.length + 1, 0) + (column ?? 1) - 1;
    area.focus({ preventScroll: true });
    area.setSelectionRange(at, at);
    backdrop.children[line - 1]?.scrollIntoView({ block: "center" });
  }
  function show(report) {
    problems = report.problems;
    status.className = problems.length ? "bad" : "good";
    status.textContent = problems.length ? t("{0} problem|{0} problems", problems.length) : t("No problems");
    fill(found, problems.map((problem) =>
      fault(problem, mine(problem) && row(button(t("Go to line {0}", problem.place.line), () => jump(problem.place))))),
    notes("warn", report.warnings));
    paint();
  }
  function verify() {
    const checked = area.value;
    return ask(post("check", { model: checked, path }), (report) => checked === area.value && show(report), (error) => fill(found, fault(error)));
  }
  const soon = debounced(verify, 400, signal);
  function keep() {
    if (clean()) unsaved.drop();
    else unsaved.write({ revision, text: area.value });
    paint();
  }
  function typed() {
    problems = [];
    Object.assign(status, { className: "hint", textContent: t("Checking…") });
    keep();
    soon();
  }
  function settle(model) {
    [saved, revision] = [model, model.revision];
    fill(refusal);
    keep();
  }
  async function overwrite() {
    ({ revision } = await get(url));
    await save();
  }
  async function write() {
    try {
      if (!clean()) settle(await put(url, { text: area.value, revision }));
    } catch (error) {
      fill(refusal, fault(error, error.status === 409 && row(slowButton(t("Save mine in its place"), overwrite))));
      return false;
    }
    await written?.();
    return true;
  }
  // Each save needs the revision that the last one leaves. It says whether the file now has the text.
  let saving = Promise.resolve();
  const save = () => (saving = saving.then(write));
  const discard = () => prompt(t("Discard changes"), hint(t("What you have not saved is lost.")), t("Discard"), async () => {
    const model = await get(url);
    area.value = model.text;
    settle(model);
    await verify();
  });
  addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "s") return;
    event.preventDefault();
    save();
  }, { signal });
  const area = h("textarea", { value: text, spellcheck: "false", wrap: "off", "aria-label": path, oninput: typed, onkeydown: indent });
  const saver = slowButton(t("Save"), save, { class: "primary", "aria-keyshortcuts": "Control+S" });
  const discarder = button(t("Discard changes"), discard);
  if (clean()) revision = saved.revision;
  keep();
  verify();
  return [
    row(h("h1", {}, saved.path), status, pending, h("span", { class: "push" }), starter?.(save), discarder, saver),
    h("div", { class: "columns with-aside writing" }, h("div", { class: "editor" }, h("div", {}, backdrop, area)),
      h("div", { class: "stack" }, refusal, found, primer())),
  ];
}
