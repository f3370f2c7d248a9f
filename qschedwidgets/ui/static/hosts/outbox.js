// Messages to Python. One is in flight at a time, so a slow kernel builds no backlog.

const PATIENCE = 2500; // ms of silence, after which the user is told why
const LATER = 80; // ms, for the browser to draw before the kernel takes the processor
// A new kernel has none of the earlier cells' names, so running one cell again would not be enough.
const RUN_ALL = "choose Run All Cells in the Run menu.";
const GONE = `The kernel has gone, and this needs Python. To go on, ${RUN_ALL}`;
const BUSY = "Python is busy. This will be done as soon as it is free.";
const SILENT = `Python has not answered. If the kernel has gone, ${RUN_ALL}`;

/**
 * Why nothing has come back, as far as the host lets us see.
 * @param {Loose} wire
 */
function silence(wire) {
  const kernel = wire.widget_manager?.kernel;
  if (wire.comm_live === false || kernel === null) return GONE;
  if (!kernel) return SILENT;
  if (kernel.connectionStatus !== "connected" || kernel.status === "dead") return GONE;
  return kernel.status === "busy" ? BUSY : SILENT;
}

/**
 * @param {Loose} wire
 * @param {Display} display
 */
export function makeOutbox(wire, display) {
  const view = Math.random().toString(36).slice(2);
  /** @type {{message: Message, how: Sending, serial?: number}[]} The first is in flight. */
  let queue = [];
  let [serial, timer] = [0, 0];

  const loud = () => queue.some(({ how }) => !how.quiet);
  const watch = () => {
    timer ||= setInterval(() => {
      const why = silence(wire);
      if (loud()) display.notice(why);
    }, PATIENCE);
  };
  const rest = () => {
    clearInterval(timer);
    timer = 0;
  };
  const flush = () => {
    const [first] = queue;
    if (!first || first.serial) return;
    first.serial = ++serial;
    try {
      wire.send({ ...first.message, serial, view }, undefined, first.how.buffers);
    } catch {
      if (loud()) display.notice(GONE); // and the message stays in flight for good
    }
  };
  return {
    view,
    empty: () => !queue.length,
    /**
     * @param {Message} message
     * @param {Sending} how
     */
    post(message, how) {
      const last = queue.at(-1);
      const alike = last && last.message.set === message.set && last.message.do === message.do;
      if (alike && !last.serial && (message.set || how.latest)) queue.pop();
      queue.push({ message, how });
      if (!how.quiet) {
        if (wire.comm_live === false) display.notice(GONE);
        watch();
      }
      if (how.later) setTimeout(flush, LATER);
      else flush();
    },
    /** @param {Record<string, number>} heard the last message that Python dealt with, by view */
    answered(heard) {
      if (!queue[0]?.serial || (heard[view] ?? 0) < queue[0].serial) return;
      queue = queue.slice(1);
      display.notice();
      rest();
      if (loud()) watch();
      flush();
    },
    /** After a broken connection, what was in flight may have been lost. A setting is said again. */
    reconnected() {
      if (!queue[0]?.serial) return;
      if (queue[0].message.set) queue[0].serial = 0;
      else queue = queue.slice(1);
      flush();
    },
    close: rest,
  };
}
