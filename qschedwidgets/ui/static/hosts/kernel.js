// Pages from a kernel: see `docs/protocol.md`. A step is shown from the cache, and Python is told.

import { save } from "../parts/files.js";
import { makeOutbox } from "./outbox.js";
import { reader, unpacked } from "./pool.js";

/**
 * @param {Display} display
 * @param {Loose} wire
 * @param {() => Promise<Loose>} plotly
 * @returns {Host}
 */
export function kernelHost(display, wire, plotly) {
  const outbox = makeOutbox(wire, display);
  /** @type {WeakMap<object, Promise<Loose>>} */
  const opened = new WeakMap();
  /** @type {Loose} */
  let now = { state: { status: {} } };
  /** @type {number | null} The step on screen, until Python has caught up with it. */
  let ahead = null;
  let [scope, turn] = ["", 0];

  const open = (/** @type {string} */ name) => {
    const bytes = wire.get(name);
    if (!bytes?.byteLength) return null;
    if (!opened.has(bytes)) opened.set(bytes, unpacked(bytes));
    return opened.get(bytes);
  };
  const frame = (/** @type {number} */ step) => {
    const { cache, state } = now;
    if (!cache || cache.run !== state.run || !(step in cache.frames)) return null;
    cache.read ??= reader(cache.pool);
    return cache.read(cache.frames[step]);
  };
  const draw = () => {
    const theirs = now.state.paged ? now.page : frame(now.state.step);
    const page = ahead === null ? theirs : frame(ahead);
    if (!page) return;
    scope = page.showing;
    display.show(page);
  };
  const refresh = async () => {
    const [mine, state] = [++turn, wire.get("_wire_state")];
    const [page, cache] = await Promise.all([open("_wire_page"), open("_wire_frames")]);
    if (mine !== turn || !page) return;
    const renewed = state.run !== now.state.run;
    now = { state, page, cache };
    outbox.answered(state.heard);
    if (outbox.empty() || renewed) ahead = null;
    display.report(state.status);
    draw();
  };
  const changed = () => queueMicrotask(refresh); // once all of one update has been set
  const received = (/** @type {Message} */ message, /** @type {Loose} */ buffers) => {
    if (message.download && message.view === outbox.view) save(message.download, buffers[0]);
  };
  const connection = (/** @type {unknown} */ _, /** @type {string} */ status) => {
    if (status === "connected") outbox.reconnected();
  };
  const listeners = Object.entries({
    "change:_wire_state": changed,
    "change:_wire_page": changed,
    "change:_wire_frames": changed,
    "msg:custom": received,
  });
  const signal = wire.widget_manager?.kernel?.connectionStatusChanged;
  for (const [event, listener] of listeners) wire.on(event, listener);
  signal?.connect(connection);
  changed();

  return {
    live: true,
    send: (message, how = {}) => outbox.post({ ...message, scope }, how),
    go(step) {
      const known = !!frame(step);
      ahead = step;
      outbox.post({ set: "step", value: step, scope }, { quiet: known, later: known });
      draw();
    },
    waiting: () => !outbox.empty() || !!now.state.status.stage,
    offers: () => null,
    cancel: () => outbox.post({ cancel: true }, {}),
    plotly,
    close() {
      turn++;
      outbox.close();
      signal?.disconnect(connection);
      for (const [event, listener] of listeners) wire.off(event, listener);
    },
  };
}
