// Rings round what is lit, and the label by the pointer.

import { make, runs, svg } from "../dom.js";

/**
 * @param {Mark} mark
 * @param {string} kind
 */
function ring({ x, y, rx, ry, round, key = "" }, kind) {
  const [width, height] = [2 * rx + 5, 2 * ry + 5];
  const box = { x: x - width / 2, y: y - height / 2, width, height, rx: round ? width : 3 };
  return svg("rect", { ...box, class: kind, "data-lit": key });
}

/**
 * Along a coupler.
 * @param {[Point, Point]} ends
 * @param {string} key
 */
function band([a, b], key) {
  return svg("path", { d: `M${a.x} ${a.y}L${b.x} ${b.y}`, class: "qs-band", "data-lit": key });
}

/**
 * A lit pair of vertices, "e5-8", is a line between them, whether or not they have an edge.
 * @param {Mark[]} marks
 * @param {Lights} lights
 */
function pairs(marks, lights) {
  return [...lights.keys].flatMap((key) => {
    const ends = /^e(\d+)-(\d+)$/.exec(key)?.slice(1) ?? [];
    const [a, b] = ends.map((v) => marks.find((mark) => mark.key === `v${v}`));
    if (!a || !b) return [];
    const share = a.rx / Math.hypot(b.x - a.x, b.y - a.y);
    const [dx, dy] = [share * (b.x - a.x), share * (b.y - a.y)];
    const d = `M${a.x + dx} ${a.y + dy}L${b.x - dx} ${b.y - dy}`;
    const kind = lights.table[key]?.missing ? "qs-missing" : "qs-pair";
    return [svg("path", { d, class: kind, "data-lit": key })];
  });
}

/**
 * @param {Surface} surface
 * @param {Lights} lights
 * @param {Mark[]} held those under the pointer, or in the stroke that it is painting
 */
export function showGlow(surface, lights, held) {
  const marks = lights.keys.size ? surface.marks() : [];
  const lit = new Set([...marks.filter(({ key = "" }) => lights.keys.has(key)), ...held]);
  const kind = (/** @type {Mark} */ mark) => (mark.key?.startsWith("c") ? "qs-soft" : "qs-ring");
  const rings = [...lit].flatMap((mark) => {
    if (!mark.ends) return ring(mark, kind(mark));
    return mark.key?.startsWith("k") ? band(mark.ends, mark.key) : []; // an edge is in `pairs`
  });
  const all = [...pairs(marks, lights), ...rings];
  if (all.length || surface.glow.firstChild) surface.glow.replaceChildren(...all);
}

/** @param {HTMLElement} root */
export function makeTip(root) {
  const element = make("div", "qs-tip", { role: "status", hidden: true });
  let shown = "";
  return {
    element,
    /**
     * @param {string[]} labels in Plotly's markup
     * @param {string[]} sentences plain text
     * @param {Point} at on the screen
     * @param {Element} [clear] a picture that the label should keep off, if there is room
     * @param {boolean} [strictly] keep off it even if the label must then hang below the widget
     */
    show(labels, sentences, at, clear, strictly) {
      element.hidden = !labels.length && !sentences.length;
      if (element.hidden) return;
      if (shown !== [labels, sentences].join()) {
        shown = [labels, sentences].join();
        const lines = labels.flatMap(runs).map((line) => {
          const words = line.map(({ text, bold }) => (bold ? make("b", "", {}, text) : text));
          return make("div", "", {}, ...words);
        });
        element.replaceChildren(...lines, ...sentences.map((text) => make("div", "", {}, text)));
      }
      const [frame, size] = [root.getBoundingClientRect(), element.getBoundingClientRect()];
      const kept = clear?.getBoundingClientRect();
      const left = kept ? kept.x + (kept.width - size.width) / 2 : at.x + 16;
      const top = kept ? kept.bottom : at.y + 20;
      const x = Math.max(frame.x + 4, Math.min(left, frame.right - size.width - 4));
      const above = kept ? frame.bottom - size.height - 4 : at.y - size.height - 20;
      const y = !strictly && top + size.height > frame.bottom ? above : top;
      element.style.translate = `${x - frame.x}px ${y - frame.y}px`;
    },
  };
}
