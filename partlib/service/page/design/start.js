// The workspace's designs, and its models, from which a design starts.

import { get, post, put, step } from "../lib/api.js";
import { button, fill, h } from "../lib/dom.js";
import { go, link } from "../lib/route.js";
import { card, field, hint, prompt, row, select, table, text } from "../lib/widgets.js";
import { t } from "../lib/words.js";

const TEMPLATE = `class NAME
parameter
  force    real 'N',
  arm      real 'mm',
  moment   real 'N*m';
where
  force * arm / 1000 = moment;
end.
`;

export async function startDesign(path) {
  const model = await get(`models/${step(path)}`);
  const { classes, default: last, problems } = await post("check", { model: model.text, path });
  if (problems.length) return go("model", { path });
  const chosen = select(classes, { value: last });
  const name = text({ placeholder: t("Left empty, it is named after the class.") });
  return prompt(t("New design"), [field(t("Class"), chosen), field(t("Name"), name)], t("Create"), async () => {
    const sheet = await post("designs", { path, class: chosen.value, name: name.value.trim() || null });
    go("design", { name: sheet.name });
  });
}

function newModel() {
  const name = text({ required: true, placeholder: "lever.fdl" });
  prompt(t("New model"), field(t("File"), name), t("Create"), async () => {
    const path = `${name.value.trim().replace(/\.fdl$/, "")}.fdl`;
    const stem = path.slice(0, -4).split("/").pop();
    await put(`models/${step(path)}`, { text: TEMPLATE.replace("NAME", /^[a-z]\w*$/.test(stem) ? stem : "lever") });
    go("model", { path });
  });
}

export async function startScreen(root) {
  const [{ designs }, { models }, { workspace }] = await Promise.all([get("designs"), get("models"), get("status")]);
  const when = (seconds) => new Date(seconds * 1000).toLocaleString("sv").slice(0, 16);
  fill(root, h("div", { class: "page" },
    h("div", { class: "title" }, h("h1", {}, t("Designs")), h("code", {}, workspace)),
    h("div", { class: "columns" },
      card(t("Saved designs"), designs.length
        ? table([t("File"), t("Changed")], designs.map(({ name, changed }) =>
          [h("a", { href: link("design", { name }) }, name), when(changed)]))
        : hint(t("None yet. Start one from a model."))),
      card(t("Models"), models.length
        ? table([t("File"), ""], models.map((path) => [h("a", { href: link("model", { path }) }, path),
          button(t("New design"), () => startDesign(path), { "aria-label": t("New design from {0}", path) })]))
        : hint(t("This folder has no .fdl file.")),
      row(button(t("New model"), newModel))))));
}
