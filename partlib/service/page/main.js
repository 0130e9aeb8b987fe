// The top bar, and the screen that the address names.

import { askScreen } from "./ask/screen.js";
import { partScreen } from "./catalog/part.js";
import { catalogScreen } from "./catalog/screen.js";
import { designScreen } from "./design/screen.js";
import { startScreen } from "./design/start.js";
import { classesScreen } from "./editing/screen.js";
import { importScreen } from "./importing/screen.js";
import { button, fill, h } from "./lib/dom.js";
import { forgetFields } from "./lib/messages.js";
import { here, link } from "./lib/route.js";
import { fault, toast } from "./lib/widgets.js";
import { language, setLanguage, t } from "./lib/words.js";
import { modelScreen } from "./structure/editor.js";

const SCREENS = {
  catalog: [catalogScreen, "catalog"],
  part: [partScreen, "catalog"],
  import: [importScreen, "import"],
  classes: [classesScreen, "classes"],
  designs: [startScreen, "designs"],
  design: [designScreen, "designs"],
  model: [modelScreen, "designs"],
  ask: [askScreen, "ask"],
};
const main = document.getElementById("main");
let leaving = new AbortController();

function bar(section) {
  const names = {
    catalog: t("Catalog"), designs: t("Designs"), ask: t("Questions"),
    import: t("Import"), classes: t("My classes"),
  };
  const other = language() === "ja" ? "en" : "ja";
  const change = () => {
    setLanguage(other);
    show().then(() => document.getElementById("language").focus());
  };
  fill(document.getElementById("bar"),
    button(t("Skip to the content"), () => main.focus(), { class: "skip" }),
    h("span", { class: "brand" }, h("img", { src: "/page/icon.svg", alt: "" }), "partlib"),
    h("nav", { "aria-label": t("Screens") }, Object.entries(names).map(([name, text]) =>
      h("a", { href: link(name), "aria-current": name === section && "page" }, text))),
    button(other === "ja" ? "日本語" : "English", change, { id: "language", lang: other }));
  document.title = `${names[section]} · partlib`;
}

// A screen fills `root`, and stops whatever it has started once `signal` is aborted.
async function show() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const { screen, query } = here();
  const [render, section] = Object.hasOwn(SCREENS, screen) ? SCREENS[screen] : SCREENS.catalog;
  const root = h("div", { class: "screen" });
  const focused = document.activeElement?.id;
  document.documentElement.lang = language();
  bar(section);
  forgetFields();
  main.ariaBusy = "true";
  try {
    await render(root, query, signal);
  } catch (error) {
    fill(root, h("div", { class: "page" }, fault(error)));
  }
  if (signal.aborted) return;
  fill(main, root).ariaBusy = null;
  root.dispatchEvent(new Event("shown"));
  const start = root.querySelector("[data-first]") ?? document.getElementById(focused) ?? main;
  start.focus({ preventScroll: !start.matches("[data-first]") });
}

addEventListener("hashchange", show);
addEventListener("unhandledrejection", (event) => {
  if (!event.reason?.details) return;
  event.preventDefault();
  toast(fault(event.reason));
});
show();
