// A scatter plot of designs. The table beside it does the same for the keyboard.

import { svg } from "../lib/dom.js";
import { apart, quantity, t, unitText } from "../lib/words.js";

const [WIDTH, HEIGHT, LEFT, BOTTOM, EDGE] = [520, 340, 76, 46, 22];

// Round ticks that cover the values, and where a value falls between `from` and `to`.
function axis(values, from, to) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const span = most - least > Math.abs(most) * 1e-9 ? most - least : Math.abs(most) || 1;
  const power = 10 ** Math.floor(Math.log10(span / 5));
  const size = power * [1, 2, 5, 10].find((factor) => span / (factor * power) <= 6);
  const first = Math.floor(least / size);
  const count = Math.max(1, Math.ceil(most / size) - first);
  const ticks = Array.from({ length: count + 1 }, (_, n) => (first + n) * size);
  return {
    ticks,
    write: apart(ticks),
    at: (value) => from + ((value / size - first) / count) * (to - from),
  };
}

export function plot(designs, across, up, pick) {
  const x = axis(designs.map(across.of), LEFT, WIDTH - EDGE);
  const y = axis(designs.map(up.of), HEIGHT - BOTTOM, EDGE);
  const title = ({ name, unit }) => (unit ? `${name} [${unitText(unit)}]` : name);
  const said = (design) => [across, up].map((c) => `${c.name} = ${quantity(c.of(design), c.unit)}`).join(", ");
  const label = (words, attributes) => svg("text", { "text-anchor": "middle", ...attributes }, words);
  return svg("svg", { class: "plot", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": t("Trade-off") },
    x.ticks.map((tick) => [
      svg("line", { x1: x.at(tick), x2: x.at(tick), y1: EDGE, y2: HEIGHT - BOTTOM }),
      label(x.write(tick), { x: x.at(tick), y: HEIGHT - BOTTOM + 18 })]),
    y.ticks.map((tick) => [
      svg("line", { x1: LEFT, x2: WIDTH - EDGE, y1: y.at(tick), y2: y.at(tick) }),
      label(y.write(tick), { x: LEFT - 8, y: y.at(tick) + 4, "text-anchor": "end" })]),
    label(title(across), { x: (LEFT + WIDTH) / 2, y: HEIGHT - 6 }),
    label(title(up), { transform: `translate(12 ${(HEIGHT - BOTTOM) / 2}) rotate(-90)` }),
    // The better designs go last, so that they lie on top.
    designs.map((design, index) => svg("circle", {
      cx: x.at(across.of(design)), cy: y.at(up.of(design)), r: 6, "data-index": index, onclick: () => pick(index),
    }, svg("title", {}, `#${index + 1}: ${said(design)}`))).reverse());
}
