// Files in and out, and text that the browser keeps.

import { make, write } from "../dom.js";

const UPLOAD_BYTES = 8 * 2 ** 20; // Jupyter's server drops larger messages

/**
 * @param {string} name
 * @param {BlobPart} contents
 */
export function save(name, contents) {
  const href = URL.createObjectURL(new Blob([contents]));
  make("a", "", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * What the browser keeps under a key. Where it may keep nothing, nothing is found.
 * @param {string} key
 * @param {string} [text] to keep from now on
 */
export function stored(key, text) {
  try {
    if (text !== undefined) localStorage.setItem(`qschedwidgets/${key}`, text);
    return localStorage.getItem(`qschedwidgets/${key}`);
  } catch {
    return null;
  }
}

/** @type {Builder} */
export const upload = (first, view) => {
  const { name, multiple, label } = first;
  const input = make("input", "", { type: "file", name, multiple, hidden: true });
  input.onchange = async () => {
    /** @type {File[][]} */
    const [files, refused] = [[], []];
    let room = UPLOAD_BYTES;
    for (const file of input.files ?? []) {
      (file.size <= room ? files : refused).push(file);
      if (file.size <= room) room -= file.size;
    }
    const buffers = await Promise.all(files.map((file) => file.arrayBuffer()));
    input.value = "";
    const names = (/** @type {File[]} */ some) => some.map((file) => file.name);
    view.host.send({ do: name, files: names(files), refused: names(refused) }, { buffers });
  };
  const choose = make("button", "", { onclick: () => input.click() }, label);
  return { element: make("span", "", {}, choose, input), update() {} };
};

/** @type {Builder} */
export const download = () => {
  const element = make("button");
  return {
    element,
    update(node) {
      write(element, node.label);
      element.onclick = () => save(node.file, node.text);
    },
  };
};

/**
 * Text that was here before us is not written over until Python has merged it.
 * @type {Builder}
 */
export const kept = (_, view) => {
  /** @type {string | null} The last that we wrote, or passed to Python. */
  let known = null;
  let merging = false;
  return {
    element: make("div", "", { hidden: true }),
    update(node) {
      merging &&= view.host.waiting();
      if (merging || !view.host.live) return;
      const found = stored(node.key);
      merging = !!found && found !== known && found !== node.text;
      known = merging ? found : stored(node.key, node.text);
      if (merging) view.host.send({ do: node.name, value: found }, { quiet: true });
    },
  };
};
