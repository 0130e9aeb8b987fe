// Import a vendor's table: drop it, see how it was read, correct that, and commit.

import { get, latest, post, save, step } from "../lib/api.js";
import { button, debounced, fill, h, redraw } from "../lib/dom.js";
import { kept, link } from "../lib/route.js";
import { card, check, example, fault, field, hint, note, problems, row, select, slowButton, text } from "../lib/widgets.js";
import { t, titleOf } from "../lib/words.js";
import { preview } from "./preview.js";

const stored = kept("import", sessionStorage);
const list = (typed) => (typed ?? "").split(",").map((item) => item.trim()).filter(Boolean);
const pairs = (typed) => Object.fromEntries(list(typed).map((item) => {
  const [name, ...value] = item.split("=");
  return [name.trim(), value.join("=").trim()];
}));

function request(state) {
  const values = { ...pairs(state.values) };
  for (const name of ["supplier", "currency"]) if (state[name]?.trim()) values[name] = state[name].trim();
  const given = ["sheet", "table", "header", "encoding", "separator", "decimal"].filter((name) => state[name]);
  return {
    class: state.name ?? "", parent: state.parent, map: state.map, set: values, units: pairs(state.units),
    matrix: list(state.matrix), fill_down: list(state.fill_down), nonstandard: list(state.nonstandard),
    skip_invalid: Boolean(state.skip_invalid), replace: Boolean(state.replace),
    ...Object.fromEntries(given.map((name) => [name, state[name]])),
  };
}

export async function importScreen(root, _, signal) {
  const { classes } = await get("classes");
  const state = stored.read() ?? { map: {}, parent: "" };
  const [settings, outcome] = [h("div"), h("div", { class: "stack" })];
  const ask = latest();
  const run = (more) => post(`uploads/${state.upload}/import`, { ...request(state), ...more });

  function read() {
    stored.write(state);
    if (!state.upload) return fill(outcome);
    if (!state.parent) return fill(outcome, note("", t("Choose the standard that these parts follow.")));
    outcome.ariaBusy = "true";
    const done = (...content) => {
      outcome.ariaBusy = null;
      redraw(outcome, content);
    };
    return ask(Promise.all([run({ dry_run: true }), get(`classes/${step(state.parent)}`)]),
      ([report, cls]) => done(verdict(report), report.preview && preview(report, cls, state.map, read)),
      (error) => done(fault(error)));
  }
  const soon = debounced(read, 350, signal);

  async function commit() {
    const report = await run();
    if (!report.ok) return read();
    const name = state.name;
    const rejects = report.rejects && new File([report.rejects], `${name}.rejects.csv`);
    stored.drop();
    fill(settings);
    return fill(outcome, note("good", h("p", {}, t("Imported {0} row into {1}.|Imported {0} rows into {1}.", report.stored, name)),
      row(h("a", { href: link("catalog", { class: name }) }, t("Open the class")),
        rejects && button(t("Download the {0} skipped row|Download the {0} skipped rows", report.skipped), () => save(rejects)))));
  }

  function verdict(report) {
    const summary = report.ok
      ? [t("{0} row is ready to import.|{0} rows are ready to import.", report.stored),
        report.skipped > 0 && ` ${t("{0} will be skipped.", report.skipped)}`]
      : t("{0} problem. Nothing can be stored yet.|{0} problems. Nothing can be stored yet.", report.problems.length);
    return card(null, report.refusal ? fault(report.refusal) : row(
      h("strong", { class: report.ok ? "good" : "bad", role: "status" }, summary),
      slowButton(t("Import these rows"), commit, { class: "primary push", disabled: !report.ok })),
    problems(report.problems, "bad"), problems(report.warnings, "warn"),
    report.decisions.length > 0 && h("details", {}, h("summary", {}, t("How the file was read")),
      h("ul", {}, report.decisions.map((line) => h("li", {}, line)))));
  }

  async function take(dropped) {
    if (!dropped) return;
    const upload = await post("uploads", dropped, { name: dropped.name });
    const stem = upload.name.replace(/\.\w+$/, "");
    const taken = classes.some((cls) => (cls.name === stem) !== (cls.catalog === stem));
    Object.assign(state, { upload: upload.id, file: upload.name, map: {}, name: taken ? `${stem}_list` : stem });
    fill(settings, options(state, classes, soon));
    settings.querySelector("select").focus();
    await read();
  }

  if (state.upload) fill(settings, options(state, classes, soon));
  fill(root, h("div", { class: "page" }, h("h1", {}, t("Import a vendor's table")), dropZone(take), settings, outcome));
  read();
}

function dropZone(take) {
  const chooser = h("input", {
    type: "file", class: "unseen", onchange: () => take(chooser.files[0]).finally(() => (chooser.value = "")),
  });
  const over = (is) => (event) => {
    event.preventDefault();
    zone.classList.toggle("over", is);
    return event.type === "drop" && take(event.dataTransfer.files[0]);
  };
  const zone = h("label", { class: "drop", ondragover: over(true), ondragleave: over(false), ondrop: over(false) },
    chooser, h("strong", {}, t("Drop a file here, or choose one")), hint("CSV, TSV, xlsx, xls, ods, JSON, Parquet"));
  return zone;
}

function options(state, classes, changed) {
  const bound = (name) => ({
    value: state[name],
    oninput: ({ target }) => {
      state[name] = target.type === "checkbox" ? target.checked : target.value;
      if (name === "parent") state.map = {};
      changed();
    },
  });
  const line = (label, name, sample) => field(label, text({ ...bound(name), placeholder: sample && example(sample) }));
  const flag = (label, name) => check(label, { oninput: bound(name).oninput, checked: state[name] });
  const standards = classes.filter((cls) => cls.kind === "standard" && cls.role !== "abstract")
    .map((cls) => [cls.name, [cls.name, titleOf(cls)].filter(Boolean).join(" · ")]).sort();
  return card(state.file, h("div", { class: "fields" },
    field(t("Standard"), select([["", "—"], ...standards], bound("parent"))),
    line(t("Name of the new class"), "name"), line(t("Supplier"), "supplier"), line(t("Currency"), "currency", "JPY")),
  row(flag(t("Skip faulty rows"), "skip_invalid"), flag(t("Replace an earlier import"), "replace")),
  h("details", {}, h("summary", {}, t("More options")), h("div", { class: "fields" },
    line(`${t("Values for every row")} (--set)`, "values", "grade=A, strength_class=8.8"),
    line(`${t("Units")} (--unit)`, "units", "length=inch"),
    line(`${t("Allow nonstandard")} (--nonstandard)`, "nonstandard", "length"),
    line(`${t("Empty means the cell above")} (--fill-down)`, "fill_down", "size"),
    line(`${t("Cross table")} (--matrix)`, "matrix", "length, size, price"),
    line(`${t("Worksheet")} (--sheet)`, "sheet"), line(`${t("Table")} (--table)`, "table"),
    line(`${t("Line of the header")} (--header)`, "header"), line(`${t("Encoding")} (--encoding)`, "encoding", "cp932"),
    line(`${t("Separator")} (--separator)`, "separator"),
    field(`${t("Decimal mark")} (--decimal)`, select([["", "—"], ["point", "1.5"], ["comma", "1,5"]], bound("decimal"))))));
}
