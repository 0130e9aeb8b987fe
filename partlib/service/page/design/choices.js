// The list under a choice, with only the values that still lead to a design.

import { fill, h } from "../lib/dom.js";
import { worded } from "../lib/messages.js";
import { moneyQuery } from "../lib/money.js";
import { hint } from "../lib/widgets.js";
import { designation, exact, t } from "../lib/words.js";
import { settled } from "./store.js";

export class Choices {
  #list = null;
  #found = null;
  #shown = [];
  #at = -1;

  constructor(box, store, slot, pick) {
    Object.assign(this, { box, store, slot, pick });
  }

  async open(typed) {
    this.close();
    this.box.focus();
    const list = h("div", {
      id: "choices", class: "choices", role: "listbox", "aria-label": this.slot.path,
      onmousedown: (event) => event.preventDefault(),
    }, hint(t("Searching…")));
    this.box.after(list);
    this.box.setAttribute("aria-controls", list.id);
    this.box.ariaExpanded = "true";
    this.#list = list;
    this.place();
    try {
      await settled();
      const found = await this.store.get("options", { path: this.slot.path, ...moneyQuery() });
      if (this.#list !== list) return;
      this.#found = found;
      this.narrow(typed());
    } catch (error) {
      fill(list, hint(worded(error.details.cause)));
    }
  }

  // The list is fixed to the window, so that no panel clips it. It has to follow its cell.
  place() {
    if (!this.#list) return;
    const { left, top, bottom } = this.box.getBoundingClientRect();
    const above = bottom > innerHeight - 280;
    Object.assign(this.#list.style, {
      left: `${left}px`, top: above ? "" : `${bottom + 2}px`, bottom: above ? `${innerHeight - top + 2}px` : "",
    });
  }

  close() {
    this.#list?.remove();
    [this.#list, this.#found, this.#shown, this.#at] = [null, null, [], -1];
    this.box.ariaExpanded = this.box.role ? "false" : null;
    this.box.removeAttribute("aria-activedescendant");
  }

  narrow(typed) {
    if (!this.#found) return;
    const { values, count, certain } = this.#found;
    const label = (value) => (this.slot.whole ? designation(value) : exact(value));
    const plain = (words) => words.toLowerCase().replaceAll("×", "x");
    this.#shown = values.filter((value) => plain(label(value)).includes(plain(typed.trim())));
    this.#at = -1;
    fill(this.#list,
      !certain && hint(t("Inputs are missing. These are not ruled out yet:")),
      this.#shown.map((value, index) =>
        h("div", { id: `choice-${index}`, role: "option", onclick: () => this.#take(index) }, label(value))),
      !count && hint(t("No value leads to a design.")),
      count > 0 && !this.#shown.length && hint(t("None of the listed values matches.")),
      count > values.length && hint(t("And {0} more.", count - values.length)));
  }

  // Say whether the list has used the key.
  key(event) {
    const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!this.#list) return false;
    if (by) this.#highlight(Math.max(0, Math.min(this.#shown.length - 1, this.#at + by)));
    else if (event.key === "Enter" && this.#at >= 0 && this.#shown.length) this.#take(this.#at);
    else if (event.key === "Escape") this.close();
    else return false;
    event.preventDefault();
    return true;
  }

  #highlight(at) {
    this.#at = at;
    this.#list.querySelectorAll("[role=option]").forEach((option, index) => {
      option.ariaSelected = String(index === at);
      if (index === at) option.scrollIntoView({ block: "nearest" });
    });
    this.box.setAttribute("aria-activedescendant", `choice-${at}`);
  }

  #take(index) {
    const value = this.#shown[index];
    this.close();
    this.pick(value);
  }
}
