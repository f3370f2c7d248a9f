// The script that travels with every widget. It is small: it says at once that something is coming,
// and fetches the front end, which travels once a kernel.

const PATIENCE = 20_000; // ms to wait for plotly.js to come unasked
const WAITING = "padding:24px;border:1px solid #8886;border-radius:8px;font:14px system-ui";

/** @type {Record<string, Promise<Loose>>} */
const loaded = Reflect.get(globalThis, "qschedwidgetsScripts") ?? {};
Reflect.set(globalThis, "qschedwidgetsScripts", loaded);

/** @param {BlobPart} bytes */
async function imported(bytes) {
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const headers = { "Content-Type": "text/javascript" };
  const url = URL.createObjectURL(await new Response(stream, { headers }).blob());
  try {
    return (await import(url)).default;
  } finally {
    URL.revokeObjectURL(url);
  }
}

/**
 * A script's bytes: from the carrier if it has them or soon will, and otherwise by asking.
 * @param {string} name
 * @param {Loose} wire
 * @param {Loose} carrier
 * @returns {Promise<BlobPart>}
 */
function fetched(name, wire, carrier) {
  return new Promise((resolve, reject) => {
    let timer = 0;
    const take = (/** @type {Loose} */ bytes) => {
      if (!bytes?.byteLength) return false;
      clearTimeout(timer);
      resolve(bytes);
      return true;
    };
    const ask = () => {
      try {
        wire.send({ need: name });
      } catch {
        reject(new Error("The kernel has gone. Choose Run All Cells in the Run menu."));
      }
    };
    if (take(carrier?.get(name))) return;
    carrier?.on(`change:${name}`, () => take(carrier.get(name)));
    wire.on("msg:custom", (/** @type {Message} */ message, /** @type {Loose} */ buffers) => {
      if (message.script === name) take(buffers[0]);
    });
    timer = setTimeout(ask, carrier?.get("coming") ? PATIENCE : 0);
  });
}

/** @param {{model: Loose, el: HTMLElement}} widget */
function render({ model, el }) {
  const note = Object.assign(document.createElement("div"), { textContent: "Drawing…" });
  note.className = "qs-loading";
  note.style.cssText = WAITING;
  const links = model.get("_links");
  // See `ui/reopening.py`. This rule goes when the view does, and the saved note then shows.
  const saved = `.qs-for-${links.wire}`;
  const textContent = `${saved}, .jp-OutputArea-child:has(${saved}) { display: none !important }`;
  el.append(Object.assign(document.createElement("style"), { textContent }), note);
  const find = async (/** @type {string} */ id) => {
    try {
      return await model.widget_manager.get_model(id);
    } catch {
      return null; // this host cannot look widgets up, so the view is its own wire
    }
  };
  const start = async () => {
    const [found, carrier] = await Promise.all([find(links.wire), find(links.carrier)]);
    const wire = found ?? model;
    if (!found) model.send({ direct: true });
    const script = (/** @type {string} */ name) => {
      // A script that another kernel was asked for may never come, so only arrivals are shared.
      const [arrived, asked] = [`${links.version}/${name}`, `${links.carrier}/${name}`];
      if (arrived in loaded) return loaded[arrived];
      loaded[asked] ??= fetched(name, wire, carrier).then((bytes) => {
        loaded[arrived] ??= imported(bytes);
        return loaded[arrived];
      });
      return loaded[asked];
    };
    const app = await script("code");
    note.remove();
    return app.mount(el, app.css, wire, () => script("plotly"));
  };
  const started = start().catch((error) => {
    note.textContent = `This widget could not start. ${error.message}`;
    el.append(note);
  });
  return () => started.then((stop) => stop?.());
}

export default { render };
