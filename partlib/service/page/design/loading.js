// Load a design that a search found, and free its choices again when the requirements move on.

import { get, remove } from "../lib/api.js";
import { money } from "../lib/money.js";
import { kept } from "../lib/route.js";
import { exact, t } from "../lib/words.js";

// Later steps hide which inputs came with a loaded design, so the browser keeps their values.
const record = (store) => kept(`loaded:${store.sheet.name}`);
const inputs = (store) => store.slots.filter((slot) => slot.source === "input" && !slot.pinned);

export function loadedSlots(store) {
  const values = record(store).read() ?? {};
  return inputs(store).filter((slot) => values[slot.path] === exact(slot.value));
}

export async function load(store, search, index) {
  if (store.sheet.picked && store.sheet.picked.search !== search) await store.change("undo");
  const earlier = loadedSlots(store);
  const own = new Set(inputs(store).filter((slot) => !earlier.includes(slot)).map((slot) => slot.path));
  await store.change("pick", { search, index });
  const brought = inputs(store).filter((slot) => !own.has(slot.path));
  record(store).write(Object.fromEntries(brought.map((slot) => [slot.path, exact(slot.value)])));
}

// The inputs that a search could choose instead: those of a loaded design, and whole parts.
export function chosenSlots(store) {
  const loaded = loadedSlots(store);
  return inputs(store).filter((slot) => slot.whole || loaded.includes(slot));
}

export const freeing = (slots) => Object.fromEntries(slots.map((slot) => [slot.path, null]));

// Search by the model's own goal, and load the first design.
export async function loadBest(store) {
  let search = await store.post("searches", { limit: 1, ...money() });
  while (search.running) {
    if (store.signal.aborted) return remove(`searches/${search.id}`);
    search = await get(`searches/${search.id}`, { wait: 1 });
  }
  const { error, result } = search;
  const unproved = result?.status === "solved" ? null : { cause: t("The best design was not found."), hint: t("Search has the details.") };
  if (error ?? unproved) throw Object.assign(new Error(), { details: error ?? unproved });
  return load(store, search.id, 0);
}
