// The currency to reckon in and its rates: one setting, for every search that the page makes.

import { form, h } from "./dom.js";
import { kept } from "./route.js";
import { example, field, text } from "./widgets.js";
import { t } from "./words.js";

const stored = kept("money");

// As a query takes it.
export function moneyQuery() {
  const { currency = "", rates = "" } = stored.read() ?? {};
  return { currency: currency.trim() || null, rates: rates.split(/[,;]/).filter((pair) => pair.trim()) };
}

// As a body takes it.
export function money() {
  const { currency, rates } = moneyQuery();
  const pairs = rates.map((pair) => pair.split("=")).map(([code, worth]) => [code.trim(), Number(worth)]);
  return { currency, rates: Object.fromEntries(pairs) };
}

export function moneyFields() {
  const line = (label, name, sample) => field(label, text({
    value: stored.read()?.[name], size: 14, placeholder: example(sample),
    oninput: ({ target }) => stored.write({ ...stored.read(), [name]: target.value }),
  }));
  return [line(t("Currency"), "currency", "JPY"), line(t("Rates"), "rates", "EUR=160")];
}

// Where a search failed over money, offer the setting.
export const moneyForm = (error, again) => /currenc|rate/.test(error.message) &&
  form(again, { class: "row ends" }, moneyFields(), h("button", {}, t("Apply")));
