// Opening what Python packed: see `ui/frame_cache.py`.

/**
 * @param {BlobPart} bytes gzipped JSON
 * @returns {Promise<Loose>}
 */
export function unpacked(bytes) {
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

/**
 * Gives the page or node that has a number. Equal parts are one object, and so are not redrawn.
 * @param {Loose[]} pool
 */
export function reader(pool) {
  /** @type {PageNode[]} */
  const read = [];
  /** @type {(number: number) => PageNode} */
  const node = (number) => {
    if (!read[number]) {
      const { children, spec } = pool[number];
      read[number] = { ...pool[number] };
      if (children) read[number].children = children.map(node);
      if (spec) {
        const data = spec.data.map((/** @type {number} */ trace) => pool[trace]);
        read[number].spec = { data, layout: pool[spec.layout] };
      }
    }
    return read[number];
  };
  return node;
}
