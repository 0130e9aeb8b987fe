// The assembly as a tree of boxes. A dashed line leads to a part that is shared.

import { fill, roving, svg } from "../lib/dom.js";
import { designation, t } from "../lib/words.js";

const [WIDTH, HEIGHT, ACROSS, DOWN, EDGE] = [160, 40, 204, 50, 6];
// A diagram that is too wide shrinks, but stays readable.
const LEAST_SCALE = 0.72;
const cut = (words, most) => (words.length > most ? `${words.slice(0, most - 1)}…` : words);

// Each part stands beside the first of its own parts, so that adding one moves few others.
function lay(root) {
  const [nodes, links] = [new Map(), []];
  let rows = 0;
  const visit = (part, depth) => {
    nodes.set(part.path, { part, x: EDGE + depth * ACROSS, y: EDGE + rows * DOWN });
    const own = part.parts.filter((inner) => !inner.same_as);
    if (!own.length) rows += 1;
    for (const inner of part.parts) links.push([part.path, inner.same_as ?? inner.path, Boolean(inner.same_as)]);
    for (const inner of own) visit(inner, depth + 1);
  };
  visit(root, 0);
  return { nodes, links };
}

function line(from, to, shared) {
  const [x, y, end] = [from.x + WIDTH, from.y + HEIGHT / 2, to.y + HEIGHT / 2];
  const bend = Math.max(x, to.x + WIDTH) + 50;
  const d = !shared ? `M${x} ${y}h${ACROSS - WIDTH - 14}V${end}H${to.x}`
    : to.x > from.x ? `M${x} ${y}C${x + 34} ${y} ${to.x - 54} ${end} ${to.x} ${end}`
      : `M${x} ${y}C${bend} ${y} ${bend} ${end} ${to.x + WIDTH} ${end}`;
  return svg("path", { d, class: shared && "shared", "data-ends": JSON.stringify([from.part.path, to.part.path]) });
}

export class Diagram {
  #boxes = new Map();
  #lines = svg("g");
  #layer = svg("g");
  parts = new Map();

  // `choose(path, adding)` is told of a click, and `drop(path)` of a class dragged onto a part.
  constructor(choose, drop) {
    Object.assign(this, { choose, drop });
    this.element = roving(svg("svg", { class: "diagram", role: "group", "aria-label": t("Assembly") }, this.#lines, this.#layer), ".node");
  }

  // A box that stays is moved, and not drawn anew, so that it glides to its place.
  show(root, bought) {
    const { nodes, links } = lay(root);
    const fresh = this.#boxes.size > 0;
    this.parts = new Map([...nodes].map(([path, { part }]) => [path, part]));
    for (const [path, box] of this.#boxes) {
      if (nodes.has(path)) continue;
      box.remove();
      this.#boxes.delete(path);
    }
    let before = null;
    for (const [path, { part, x, y }] of nodes) {
      const box = this.#boxes.get(path) ?? this.#box(path);
      box.classList.toggle("new", fresh && !this.#boxes.has(path));
      box.classList.toggle("bought", bought.has(path));
      box.style.transform = `translate(${x}px, ${y}px)`;
      box.ariaLabel = `${path || t("The whole design")}: ${part.class}`;
      fill(box, svg("title", {}, box.ariaLabel), svg("rect", { width: WIDTH, height: HEIGHT, rx: 5 }),
        svg("text", { x: 10, y: 17 }, cut(part.name ?? part.class, 17)),
        svg("text", { x: 10, y: 32, class: "kind" },
          path ? cut(part.identifier ? designation(part.identifier) : part.class, 22) : t("The whole design")),
        svg("text", { x: WIDTH - 14, y: 17, class: "order" }));
      const next = before ? before.nextSibling : this.#layer.firstChild;
      if (next !== box) this.#layer.insertBefore(box, next);
      this.#boxes.set(path, box);
      before = box;
    }
    if (!this.#layer.querySelector('[tabindex="0"]')) this.#layer.firstChild.tabIndex = 0;
    fill(this.#lines, links.filter(([, to]) => nodes.has(to)).map(([from, to, shared]) => line(nodes.get(from), nodes.get(to), shared)));
    const all = [...nodes.values()];
    const width = Math.max(...all.map((node) => node.x)) + ACROSS + EDGE;
    this.element.setAttribute("viewBox", `0 0 ${width} ${all.at(-1).y + HEIGHT + EDGE}`);
    Object.assign(this.element.style, { maxWidth: `${width}px`, minWidth: `${width * LEAST_SCALE}px` });
  }

  mark(chosen) {
    for (const path of this.#lines.children) {
      path.classList.toggle("near", JSON.parse(path.dataset.ends).some((end) => chosen.includes(end)));
    }
    for (const [path, box] of this.#boxes) {
      box.ariaPressed = String(chosen.includes(path));
      box.querySelector(".order").textContent = (chosen.length > 1 && chosen.indexOf(path) + 1) || "";
    }
  }

  #box(path) {
    const choose = (event) => this.choose(path, event.shiftKey || event.ctrlKey || event.metaKey);
    return svg("g", {
      class: "node", role: "button", tabindex: -1, onclick: choose,
      onkeydown: (event) => {
        if (event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        choose(event);
      },
      ondragover: (event) => event.preventDefault(),
      ondrop: (event) => {
        event.preventDefault();
        this.drop(path);
      },
    });
  }
}
