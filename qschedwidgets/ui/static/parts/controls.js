// Sliders, menus, buttons and fields. Each keeps what the user gave it until Python has answered.

import { make, same, write } from "../dom.js";
import { onKey } from "../keys.js";

/** @type {Builder} */
export const slider = (first, view) => {
  const input = make("input", "", { type: "range", name: first.name });
  const [label, output] = [make("span"), make("output")];
  let [node, touched] = [first, false];
  /** @type {number[] | null} In a recording, the slider has a stop for each value recorded. */
  let stops = null;
  const print = (/** @type {number} */ value) => {
    output.value = String(Number((value + node.offset).toFixed(4)));
    input.ariaValueText = output.value;
  };
  input.oninput = () => {
    const value = stops ? stops[input.valueAsNumber] : input.valueAsNumber - node.offset;
    touched = true;
    print(value);
    view.host.send({ set: first.name, value });
  };
  return {
    element: make("label", "qs-control", { title: first.help }, label, input, output),
    update(next) {
      node = next;
      write(label, node.label);
      touched &&= view.host.waiting();
      if (touched) return;
      const offered = view.host.offers("set", node.name);
      stops = offered?.length ? [...new Set([node.value, ...offered])].sort((a, b) => a - b) : null;
      const { min, max, step, offset, value } = node;
      if (stops) Object.assign(input, { min: 0, max: stops.length - 1, step: 1 });
      else Object.assign(input, { min: min + offset, max: max + offset, step });
      input.value = stops ? stops.indexOf(value) : value + offset;
      print(value);
    },
  };
};

/** @type {Builder} */
export const select = (first, view) => {
  const input = make("select", "", { name: first.name, ariaLabel: first.label || first.help });
  /** @type {[Loose, string][]} */
  let options = [];
  let touched = false;
  input.onchange = () => {
    touched = true;
    view.host.send({ [first.verb]: first.name, value: options[input.selectedIndex][0] });
  };
  return {
    element: make("label", "qs-control", { title: first.help }, first.label, input),
    update(node) {
      touched &&= view.host.waiting();
      if (touched) return;
      const offered = view.host.offers(node.verb, node.name);
      /** @type {typeof options} */
      const all = node.options;
      const next = all.filter(([v]) => !offered?.length || v === node.value || offered.includes(v));
      if (!same(options, next)) input.replaceChildren(...next.map(([v, to]) => new Option(to, v)));
      options = next;
      input.selectedIndex = options.findIndex(([value]) => value === node.value);
    },
  };
};

/** @type {Builder} */
export const choice = (first, view) => {
  const element = make("div", first.tabs ? "qs-tabs" : "qs-choice", { role: "group" });
  element.ariaLabel = first.name;
  /** @type {[Loose, string][]} */
  let options = [];
  /** @type {HTMLElement[]} */
  let buttons = [];
  const rebuild = (/** @type {PageNode} */ node) => {
    options = node.options;
    buttons = options.map(([value, words]) =>
      make("button", "", { onclick: () => view.host.send({ set: first.name, value }) }, words),
    );
    const rest = [...buttons];
    const group = (/** @type {[string, number]} */ [title, size]) => {
      const parts = [make("span", "", {}, title), make("div", "", {}, ...rest.splice(0, size))];
      return make("div", "qs-group", { role: "group", ariaLabel: title }, ...parts);
    };
    const label = node.label ? [make("span", "", {}, node.label)] : [];
    element.replaceChildren(...label, ...(node.groups?.map(group) ?? buttons));
  };
  return {
    element,
    update(node) {
      if (!same(options, node.options)) rebuild(node);
      for (const [i, tab] of buttons.entries()) tab.ariaPressed = `${options[i][0] === node.value}`;
    },
  };
};

/** @type {Builder} */
export const check = (first, view) => {
  const input = make("input", "", { type: "checkbox", name: first.name });
  let touched = false;
  input.onchange = () => {
    touched = true;
    view.host.send({ set: first.name, value: input.checked });
  };
  return {
    element: make("label", "qs-control", {}, input, first.label),
    update(node) {
      touched &&= view.host.waiting();
      if (!touched) input.checked = node.value;
    },
  };
};

/** @type {Builder} */
export const button = (_, view) => {
  const element = make("button");
  return {
    element,
    update(node) {
      write(element, node.label);
      element.disabled = node.disabled;
      element.classList.toggle("qs-primary", node.primary);
      element.onclick = ({ detail }) => {
        // The page may have changed under the second click of a double click.
        if (!(node.once && detail > 1)) view.host.send({ do: node.name, value: node.value });
      };
    },
  };
};

/** @type {Builder} */
export const text = (first, view) => {
  const looks = { name: first.name, placeholder: first.hint, ariaLabel: first.hint };
  const input = first.rows ? make("textarea", "", { rows: first.rows }) : make("input");
  Object.assign(input, looks, { spellcheck: false });
  const submit = () => view.host.send({ do: first.name, value: input.value });
  onKey(input, ({ key }) => {
    const entered = key === "Enter" && !first.rows;
    if (entered) submit();
    return entered;
  });
  const go = make("button", "", { onclick: submit }, first.label);
  return { element: make("div", "qs-text", {}, input, go), update() {} };
};
