// The classes that can become parts: the model's, the shipped library's and the catalog's.

import { get, post, put, step } from "../lib/api.js";
import { button, fill, h, roving } from "../lib/dom.js";
import { heading, text } from "../lib/widgets.js";
import { t, titleOf } from "../lib/words.js";

export async function palette(store, choose) {
  const [own, { classes }] = await Promise.all([store.get("palette"), get("classes")]);
  const named = (names, more) => names.map((name) => ({ name, ...more }));
  const groups = [
    [t("This model"), named(own.model.filter((name) => name !== store.sheet.class))],
    [t("Catalog"), classes.filter((cls) => cls.role === "proper" || cls.role === "derived" || cls.kind === "product")
      .map((cls) => ({ name: cls.name, title: titleOf(cls), catalog: true, vendor: cls.kind === "product" }))
      .sort((a, b) => a.name.localeCompare(b.name))],
    ...(store.sheet.model ? own.library : []).map(({ file, classes: names }) => [file, named(names, { file })]),
  ];
  const list = roving(h("div", { class: "tree" }), "button");
  let chosen = null;
  const entry = (item) => {
    const take = () => {
      chosen = item;
      for (const other of list.querySelectorAll("button")) other.ariaPressed = String(other === element);
      choose(item);
    };
    const element = button(h("span", {}, heading(item.name)), take, {
      "aria-label": item.name,
      class: "plain", title: item.title, tabindex: -1, draggable: "true", "aria-pressed": String(item === chosen),
      ondragstart: (event) => {
        event.dataTransfer.setData("text/plain", item.name);
        take();
      },
    });
    return element;
  };
  const draw = (wanted) => {
    fill(list, groups.map(([title, items]) => {
      const shown = items.filter((item) => (wanted || !item.vendor) && `${item.name} ${item.title ?? ""}`.toLowerCase().includes(wanted));
      return shown.length > 0 && [h("h3", {}, title), shown.map(entry)];
    }));
    list.querySelector("button")?.setAttribute("tabindex", 0);
  };
  draw("");
  const label = t("Narrow the classes");
  return h("section", { class: "side", "aria-label": t("Palette") },
    text({ placeholder: label, "aria-label": label, oninput: ({ target }) => draw(target.value.trim().toLowerCase()) }), list);
}

// A class of the shipped library can be used once the model names its file.
export async function bringIn(store, { file }) {
  if (!file || !(await store.get("palette")).library.some((shelf) => shelf.file === file)) return;
  const path = store.sheet.model;
  const model = await get(`models/${step(path)}`);
  const edited = `use "${file}".\n${model.text}`;
  const { problems } = await post("check", { model: edited, path });
  if (problems.length) throw Object.assign(new Error(), { details: problems[0] });
  await put(`models/${step(path)}`, { text: edited, revision: model.revision });
  await store.reload();
}
