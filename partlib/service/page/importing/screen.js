// Import a vendor's table: drop it, see how it was read, correct that, and commit.

import { get, latest, post, save, step } from "../lib/api.js";
import { button, debounced, fill, h, redraw } from "../lib/dom.js";
import { offers, said } from "../lib/messages.js";
import { kept, link } from "../lib/route.js";
import { card, fault, hint, note, problems, row, slowButton } from "../lib/widgets.js";
import { t } from "../lib/words.js";
import { options, request } from "./options.js";
import { preview, revealLine } from "./preview.js";

const stored = kept("import", sessionStorage);

export async function importScreen(root, _, signal) {
  let { classes } = await get("classes");
  let state = stored.read() ?? { map: {}, parent: "" };
  const [settings, outcome, chosen] = [h("div"), h("div", { class: "stack" }), h("strong")];
  const ask = latest();
  const question = () => [`uploads/${state.upload}/import`, request(state)];
  const soon = debounced(read, 350, signal);

  // From now until the new verdict, the old one must not be acted on.
  function outdate() {
    stored.write(state);
    outcome.ariaBusy = "true";
    outcome.querySelector(".primary")?.setAttribute("disabled", "");
  }
  function show(...content) {
    outcome.ariaBusy = null;
    redraw(outcome, content);
  }
  function read() {
    outdate();
    if (!state.parent) return ask(null, () => show(note("", t("Choose the standard that these parts follow."))));
    if (!outcome.querySelector(".card")) fill(outcome, note("", t("Reading…")));
    const [url, body] = question();
    const asked = JSON.stringify([url, body]);
    const shown = ([report, cls]) => asked === JSON.stringify(question()) && show(
      verdict(report, () => commit(url, body)), report.preview && preview(report, cls, state.map, read));
    return ask(Promise.all([post(url, { ...body, dry_run: true }), get(`classes/${step(state.parent)}`)]), shown, (error) => show(fault(error)));
  }

  async function commit(url, body) {
    const report = await post(url, body);
    if (!report.ok) return read();
    const name = body.class;
    const rejects = report.rejects && new File([report.rejects], `${name}.rejects.csv`);
    state = { map: {}, parent: state.parent };
    stored.drop();
    draw();
    show(note("good", h("strong", {}, t("Imported {0} row into {1}.|Imported {0} rows into {1}.", report.stored, name)),
      h("p", {}, t("Every design with a part of {0} can now choose them.", body.parent)),
      row(h("a", { href: link("catalog", { class: name }) }, t("Open the class")),
        rejects && button(t("Download the {0} skipped row|Download the {0} skipped rows", report.skipped), () => save(rejects)))));
    return outcome.querySelector("a").focus();
  }

  // A corrected copy of the same file keeps the options. Another vendor's units or currency would be wrong.
  async function take(dropped) {
    if (!dropped) return;
    let upload;
    [upload, { classes }] = await Promise.all([post("uploads", dropped, { name: dropped.name }), get("classes")]);
    const stem = upload.name.replace(/\.\w+$/, "");
    const taken = classes.some((cls) => (cls.name === stem) !== (cls.catalog === stem));
    const fresh = { map: {}, parent: state.parent, class: taken ? `${stem}_list` : stem };
    state = { ...(upload.name === state.file ? state : fresh), upload: upload.id, file: upload.name };
    fill(outcome);
    draw();
    settings.querySelector("select").focus();
    await read();
  }

  function draw() {
    const changed = () => {
      outdate();
      soon();
    };
    fill(settings, state.upload && options(state, classes, changed));
    chosen.textContent = state.file ?? t("Drop a file here, or choose one");
    top.classList.toggle("taken", Boolean(state.upload));
  }

  const top = h("div", { class: "intake" }, h("h1", {}, t("Import a vendor's table")), dropZone(root, chosen, take));
  offers("map", outcome, t("Columns and cells"));
  fill(root, h("div", { class: "page close" }, top, settings, outcome));
  draw();
  if (state.upload) read();
}

function verdict(report, commit) {
  const summary = report.ok
    ? [t("{0} row is ready to import.|{0} rows are ready to import.", report.stored),
      report.skipped > 0 && ` ${t("{0} will be skipped.", report.skipped)}`]
    : t("{0} problem. Nothing can be stored yet.|{0} problems. Nothing can be stored yet.", report.problems.length);
  return card(null, report.refusal ? fault(report.refusal) : row(
    h("strong", { class: report.ok ? "good" : "bad", role: "status" }, summary),
    slowButton(t("Import these rows"), commit, { class: "primary push", disabled: !report.ok })),
  problems(report.problems, "bad", revealLine), problems(report.warnings, "warn", revealLine),
  report.decisions.length > 0 && h("details", {}, h("summary", {}, t("How the file was read")),
    h("ul", {}, report.decisions.map((line) => h("li", {}, said(line))))));
}

// A file may be dropped anywhere on `screen`. Beside the zone, the browser would leave the page to open it.
function dropZone(screen, title, take) {
  const chooser = h("input", {
    type: "file", class: "unseen", onchange: () => take(chooser.files[0]).finally(() => (chooser.value = "")),
  });
  const zone = h("label", { class: "drop" }, chooser, title, hint("CSV, TSV, xlsx, xls, ods, JSON, Parquet"),
    h("span", { class: "hint another" }, t("Drop or choose another")));
  for (const type of ["dragover", "dragleave", "drop"]) {
    screen.addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      if (type === "drop") take(event.dataTransfer.files[0]);
    });
  }
  return zone;
}
