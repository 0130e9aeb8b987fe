// Ways to begin a design, the workspace's designs, and its models.

import { ApiError, get, post, put, step } from "../lib/api.js";
import { button, fill, h } from "../lib/dom.js";
import { go, link } from "../lib/route.js";
import { card, field, hint, prompt, select, slowButton, table, text } from "../lib/widgets.js";
import { t } from "../lib/words.js";

async function starter(name) {
  const response = await fetch(`/page/starters/${name}.fdl`).catch(() => null);
  if (!response?.ok) throw new ApiError(0, { cause: t("The server does not answer.") });
  return response.text();
}

export async function startDesign(path) {
  const { classes, default: last, problems } = await post("check", { path });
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
    await put(`models/${step(path)}`, { text: await starter("lever") });
    go("model", { path });
  });
}

// Copy a starter into the workspace, unless an untouched copy is there, and start a design of it.
async function fromStarter(name, models) {
  const source = await starter(name);
  for (let number = 1; ; number += 1) {
    const path = `${name}${number > 1 ? `-${number}` : ""}.fdl`;
    const url = `models/${step(path)}`;
    const copy = models.includes(path) ? await get(url) : await put(url, { text: source });
    if (copy.text === source) return go("design", { name: (await post("designs", { path })).name });
  }
}

function beginnings(models) {
  const tile = (control, words) => h("li", {}, control, h("small", {}, words));
  const ready = (name, title) => slowButton(title, () => fromStarter(name, models), { class: "plain link" });
  return h("ul", { class: "tiles", "aria-label": t("Ways to begin") },
    tile(h("a", { href: link("ask") }, t("Answer questions")), t("Shafts, bearings, belts, bolted joints and vessels, step by step")),
    tile(ready("bolts", t("Choose bolts")), t("A ready model: the cheapest bolts for a pull")),
    tile(ready("bearing", t("Choose a bearing")), t("A ready model: the smallest ball bearing for a life")),
    tile(button(t("New model"), newModel, { class: "plain link" }), t("Write your own, from a short example")));
}

export async function startScreen(root) {
  const [{ designs }, { models }, { workspace }] = await Promise.all([get("designs"), get("models"), get("status")]);
  const when = (seconds) => new Date(seconds * 1000).toLocaleString("sv").slice(0, 16);
  const file = (screen, query, name) => h("a", { class: "wrap", href: link(screen, query) }, name);
  fill(root, h("div", { class: "page" },
    h("div", { class: "title" }, h("h1", {}, t("Designs")), h("code", {}, workspace)), beginnings(models),
    h("div", { class: "columns" },
      card(t("Saved designs"), designs.length
        ? table([t("File"), t("Changed")], designs.map(({ name, changed }) => [file("design", { name }, name), when(changed)]))
        : hint(t("None yet. A design is a model with your values, and is saved as you go."))),
      card(t("Models"), models.length
        ? table([t("File"), ""], models.map((path) => [file("model", { path }, path),
          slowButton(t("New design"), () => startDesign(path), { "aria-label": t("New design from {0}", path) })]))
        : hint(t("This folder has no .fdl file. A model states parts, parameters and the constraints between them."))))));
}
