// Edit one's own catalogs, which are checked as one types.

import { get, latest, put, remove, step } from "../lib/api.js";
import { button, debounced, fill, h } from "../lib/dom.js";
import { go, kept, link } from "../lib/route.js";
import { card, fault, field, hint, problems, prompt, row, slowButton, table, text } from "../lib/widgets.js";
import { t } from "../lib/words.js";
import { classForm, newClass } from "./form.js";
import { grid } from "./grid.js";

const unsaved = (name) => kept(`catalog:${name}`);

export async function classesScreen(root, { catalog }, signal) {
  const page = h("div", { class: "page" });
  fill(root, fill(page, catalog ? await editor(catalog, signal) : await overview(page)));
}

async function overview(page) {
  const own = (await get("catalogs")).catalogs.filter((catalog) => catalog.origin !== "shipped");
  const create = () => {
    const name = text({ required: true, pattern: "[^:\\/\\\\.][^:\\/\\\\]*" });
    prompt(t("New class"), field(t("Name"), name), t("Create"), async () => {
      const draft = { revision: null, documents: { "catalog.toml": { name: name.value, version: "1.0.0", format: 1 } }, tables: {} };
      newClass(draft, name.value);
      await put(`catalogs/${step(name.value)}`, draft);
      go("classes", { catalog: name.value });
    });
  };
  const drop = ({ name }) => prompt(t("Remove {0}", name),
    hint(t("Its classes and rows leave the repository. Designs that use its parts must choose others.")), t("Remove"), async () => {
      await remove(`catalogs/${step(name)}`);
      unsaved(name).drop();
      fill(page, await overview(page));
    });
  return [
    row(h("h1", {}, t("My classes")), button(t("New class"), create, { class: "primary push" })),
    card(null, own.length
      ? table([t("Catalog"), t("Version"), t("Classes"), t("Products"), ""], own.map((c) =>
        [h("a", { href: link("classes", { catalog: c.name }) }, c.name), c.version, h("span", { class: "wrap" }, c.classes.join(", ")), c.products,
          button(t("Remove"), () => drop(c), { "aria-label": t("Remove {0}", c.name) })]))
      : hint(t("What you import, install or create appears here, to be edited."))),
  ];
}

async function editor(name, signal) {
  const path = `catalogs/${step(name)}`;
  const [saved, { classes }] = await Promise.all([get(path), get("classes")]);
  let draft = unsaved(name).read() ?? saved;
  let [grids, edits] = [[], 0];
  const [status, found, body] = [h("strong", { role: "status" }), h("div"), h("div", { class: "stack" })];
  const ask = latest();
  const say = (kind, words) => Object.assign(status, { className: kind, textContent: words });

  function show(report) {
    const dirty = Boolean(unsaved(name).read()) || draft.revision === touched;
    if (report.ok) say("good", dirty ? t("No problems. Not saved yet.") : t("Saved, with no problems."));
    else say("bad", t("{0} problem|{0} problems", report.problems.length));
    saver.disabled = !(report.ok && dirty);
    discarder.disabled = !dirty;
    const reveal = (problem) => grids.forEach((each) => each.reveal(problem));
    fill(found, problems(report.problems, "bad", reveal), problems(report.warnings, "warn", reveal));
    for (const each of grids) each.mark(report.problems);
  }
  function fail(error) {
    if (error.details.report) show(error.details.report);
    else say("bad", t("Not saved"));
    found.prepend(fault(error));
    discarder.disabled = false;
  }
  function verify() {
    const checked = edits;
    return ask(put(path, draft, { dry_run: true }), (report) => checked === edits && show(report), (error) => fill(found) && fail(error));
  }
  const soon = debounced(verify, 400, signal);
  let touched;
  function changed(redrawn) {
    touched = draft.revision;
    edits += 1;
    unsaved(name).write(draft);
    say("hint", t("Checking…"));
    if (redrawn) draw();
    soon();
  }
  async function reload() {
    unsaved(name).drop();
    touched = undefined;
    draft = await get(path);
    draw();
    await verify();
  }
  // What was typed while it saves would be lost with the reload.
  async function save() {
    body.inert = true;
    await put(path, draft).then(reload, fail).finally(() => (body.inert = false));
  }
  const saver = slowButton(t("Save"), save, { class: "primary", disabled: true });
  const discarder = button(t("Discard changes"),
    () => prompt(t("Discard changes"), hint(t("What you have not saved is lost.")), t("Discard"), reload), { disabled: true });
  const add = () => {
    const given = text({ required: true, pattern: "[^:\\/\\\\.][^:\\/\\\\]*" });
    prompt(t("Add a class"), field(t("Name"), given), t("Create"), async () => {
      newClass(draft, given.value);
      changed(true);
    });
  };

  function draw() {
    grids = Object.keys(draft.tables).map((file) => grid(file, draft.tables[file], changed));
    const files = Object.keys(draft.documents).filter((file) => file !== "catalog.toml");
    const wide = Object.values(draft.tables).some((rows) => rows?.[0]?.length > 5);
    fill(body, h("div", { class: wide ? "stack" : "columns" },
      h("div", { class: "stack" }, files.map((file) => classForm(draft, file, classes, changed))),
      h("div", { class: "stack" }, grids.map((each) => each.element))));
  }
  draw();
  verify();
  return [
    h("a", { href: link("classes") }, `← ${t("My classes")}`),
    h("div", { class: "card sticky" },
      row(h("h1", {}, name), status, h("span", { class: "push" }), button(t("Add a class"), add), discarder, saver), found),
    body,
  ];
}
