// The currency to reckon in and its rates: one setting, for every search that the page makes.

import { form, h } from "./dom.js";
import { offers } from "./messages.js";
import { kept } from "./route.js";
import { example, field, text } from "./widgets.js";
import { pairs, pieces, t } from "./words.js";

const stored = kept("money");

// As a query takes it.
export function moneyQuery() {
  const { currency = "", rates = "" } = stored.read() ?? {};
  return { currency: currency.trim() || null, rates: pieces(rates.normalize("NFKC")) };
}

// What is no number stays text, so that the refusal can quote it.
export const ratesIn = (typed) => Object.fromEntries(
  Object.entries(pairs(typed.normalize("NFKC"))).map(([code, worth]) => [code, Number(worth) || worth]));

// As a body takes it.
export const money = () => ({ currency: moneyQuery().currency, rates: ratesIn(stored.read()?.rates ?? "") });

export function moneyFields() {
  const line = (label, name, sample) => offers(name, field(label, text({
    value: stored.read()?.[name], size: 17, placeholder: example(sample),
    oninput: ({ target }) => stored.write({ ...stored.read(), [name]: target.value }),
  })));
  return [line(t("Currency"), "currency", "JPY"), line(t("Rates"), "rates", "EUR=160")];
}

// Where a search failed over money, offer the setting.
export const moneyForm = (error, again) => /currenc|\brates?\b/.test(error.message) &&
  form(again, { class: "row ends" }, moneyFields(), h("button", {}, t("Apply")));
