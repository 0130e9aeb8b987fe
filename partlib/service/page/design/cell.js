// One slot of the sheet: its mark, its value to type over, its pin and its "why".

import { button, composing, h, svg } from "../lib/dom.js";
import { heading, text } from "../lib/widgets.js";
import { designation, exact, short, t, titleOf, unitText } from "../lib/words.js";
import { Choices } from "./choices.js";

const ROOM = 11;

export class Cell {
  dirty = false;
  #sending = 0;

  constructor(slot, store, verdict, why) {
    Object.assign(this, { slot, store, verdict });
    const id = `slot-${slot.path}`;
    const note = titleOf({ title: slot.note, title_ja: slot.note_ja });
    const explain = () => why.show(slot.path);
    this.box = text({
      id, autocomplete: "off", "aria-label": slot.path, "aria-description": note || null,
      oninput: () => this.#typed(),
      onfocus: () => {
        this.#refresh();
        this.box.select();
      },
      onblur: () => this.#leave(),
      onkeydown: (event) => this.#key(event, explain),
    });
    this.choices = new Choices(this.box, store, slot, (value) => this.#send(value));
    const quiet = (content, label, action, kind) => button(content, action, {
      class: ["quiet", kind], tabindex: -1, title: label, "aria-label": label,
    });
    this.mark = h("span", { class: "mark" });
    this.opener = quiet("▼", t("Values for {0}", slot.path), () => this.#open(), "opener");
    this.pin = quiet(svg("svg", { viewBox: "0 0 14 14" }, svg("path", { d: "M4.500 1.500h5v4l2 3h-9l2-3zM7 8.500V13" })),
      t("Pin {0}", slot.path), () => this.#togglePin(), "pin");
    this.element = h("div", {},
      h("label", { for: id, title: `${slot.name}: ${slot.type}` }, slot.whole ? t("Part") : heading(slot.name)), this.mark,
      h("span", { class: "entry" }, this.box, this.opener),
      h("span", { class: "unit" }, unitText(slot.unit)), this.pin,
      quiet("?", t("Why {0}?", slot.path), explain), note && h("small", { class: "meaning" }, note));
  }

  show(slot, changed) {
    this.slot = slot;
    const kinds = [slot.source, slot.mark === "^" && "output", changed && "changed", slot.choice && "choice", slot.whole && "whole"];
    this.element.className = ["slot", ...kinds].filter(Boolean).join(" ");
    this.mark.textContent = slot.mark;
    this.opener.hidden = !slot.choice;
    this.box.role = slot.choice ? "combobox" : null;
    this.box.title = exact(slot.value);
    Object.assign(this.pin, { disabled: slot.source !== "input", ariaPressed: String(slot.pinned) });
    this.flag();
    this.#refresh();
  }

  // Mark the cell if its last entry was refused, or if the design waits for it.
  flag() {
    const { path, value, mark } = this.slot;
    this.box.ariaInvalid = this.verdict.refusals.has(path) ? "true" : null;
    this.element.classList.toggle("wanted", value === null && mark !== "^" && this.verdict.missing.includes(path));
  }

  // The cell is about to leave the page, which must not count as leaving it by hand.
  retire() {
    this.dirty = false;
    this.choices.close();
  }

  #refresh() {
    if (!this.dirty && !this.#sending) this.#reset();
  }

  // A long input shows in full only while it has the keyboard: cut off, it would lose its exponent.
  #reset() {
    const { value, whole, source } = this.slot;
    const full = source !== "computed" && (exact(value).length <= ROOM || document.activeElement === this.box);
    const written = whole && value ? designation(value) : full ? exact(value) : short(value);
    if (this.box.value !== written) {
      this.box.value = written;
      if (document.activeElement === this.box) this.box.select();
    }
    this.dirty = false;
  }

  #open() {
    return this.choices.open(() => (this.dirty ? this.box.value : ""));
  }

  #typed() {
    this.dirty = true;
    this.choices.narrow(this.box.value);
  }

  #leave() {
    this.choices.close();
    // Turning to another window is no reason to enter half a number.
    if (document.hasFocus()) this.#commit();
    this.#refresh();
  }

  #key(event, explain) {
    if (composing(event) || this.choices.key(event)) return;
    const action = {
      F1: explain,
      F2: () => this.#togglePin(),
      Escape: () => this.#reset(),
      ArrowDown: event.altKey && this.slot.choice && (() => this.#open()),
    }[event.key];
    if (action) {
      event.preventDefault();
      action();
    } else if (event.key === "Enter") {
      this.#commit();
    }
  }

  // As in the shell, [value] pins and (value) releases.
  #commit(pin) {
    if (!this.dirty) return;
    const typed = this.box.value.trim();
    const marked = this.slot.type !== "list" && /^(?:[[［](.+)[\]］]|[(（](.+)[)）])$/.exec(typed);
    if (marked) this.#send((marked[1] ?? marked[2]).trim(), Boolean(marked[1]));
    else this.#send(typed || null, pin);
  }

  #togglePin() {
    if (this.dirty) this.#commit(true);
    else if (this.slot.source === "input") this.#send(this.slot.value, !this.slot.pinned);
  }

  async #send(value, pin) {
    this.dirty = false;
    this.#sending += 1;
    await this.verdict.enter({ set: { [this.slot.path]: value }, pin });
    this.#sending -= 1;
    this.#refresh();
  }
}
