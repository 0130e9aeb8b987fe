// One open design: its latest sheet, the changes on their way, and those of other tabs.

import { get, post, step } from "../lib/api.js";
import { fault, note, toast } from "../lib/widgets.js";
import { t } from "../lib/words.js";

const WATCH = 1500;
// One queue for all screens, so that the next tab opens on what the last one entered.
let queue = Promise.resolve();

export const settled = () => queue;

export class Store extends EventTarget {
  #waiting = 0;
  // While this says that the user is typing, what they see must stay what they will overwrite.
  typing = () => false;

  constructor(sheet, signal) {
    super();
    Object.assign(this, { sheet, signal, path: `designs/${step(sheet.name)}` });
    const timer = setInterval(() => this.#watch(), WATCH);
    signal.addEventListener("abort", () => clearInterval(timer));
  }

  // Call `show` now, and after each change.
  follow(show) {
    this.addEventListener("change", () => show(this.sheet), { signal: this.signal });
    show(this.sheet);
  }

  get(what, query, signal) {
    return get(`${this.path}/${what}`, query, signal);
  }

  get slots() {
    return this.sheet.panels.flatMap((panel) => panel.slots);
  }

  post(what, body, signal) {
    return post(`${this.path}/${what}`, body, {}, signal);
  }

  // Changes go one at a time, each on the revision that the last one left.
  change(what, body = {}) {
    this.#waiting += 1;
    const sent = queue.then(async () => {
      try {
        this.#take(await this.post(what, { revision: this.sheet.revision, ...body }));
      } catch (error) {
        if (error.status === 409) await this.reload();
        throw error;
      } finally {
        this.#waiting -= 1;
      }
    });
    queue = sent.catch(() => {});
    return sent;
  }

  async reload() {
    this.#take(await get(this.path));
  }

  #take(sheet) {
    this.sheet = sheet;
    this.dispatchEvent(new Event("change"));
  }

  async #watch() {
    const idle = () => !(this.#waiting || this.typing() || document.hidden || this.signal.aborted);
    const { revision } = this.sheet;
    if (!idle()) return;
    try {
      const sheet = await get(this.path, { unless: revision });
      this.lost = false;
      if (!sheet || !idle() || this.sheet.revision !== revision) return;
      this.#take(sheet);
      if (sheet.changed.length) toast(note("", t("The design was changed elsewhere. It is shown as it is now.")));
    } catch (error) {
      if (!this.lost) toast(fault(error));
      this.lost = true;
    }
  }
}
