// Draws the page that Python describes, and sends back what the user does.
// A page is a tree of nodes. Each kind of node has a builder, which returns its element and a
// function that brings the element up to date.

const DARK = { "#1f2430": "#e8eaf0", "#667085": "#a4adbd", "#cfd4dc": "#4a5160", "#fefefe": "#1b1d23" };
const SVG = "http://www.w3.org/2000/svg";
const UPLOAD_BYTES = 8 * 2 ** 20; // Jupyter's server drops larger messages

function make(tag, className = "", properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

// plotly.js travels once a kernel, in a carrier widget. Without a widget manager, we ask for it.
async function plotlySource(model) {
  try {
    const carrier = await model.widget_manager.get_model(model.get("_carrier"));
    if (carrier.get("source")) return carrier.get("source");
  } catch {}
  return new Promise((resolve) => {
    const listen = (message, buffers) => {
      if (!message.plotly) return;
      model.off("msg:custom", listen);
      resolve(new TextDecoder().decode(buffers[0]));
    };
    model.on("msg:custom", listen);
    model.send({ need: "plotly" });
  });
}

function loadPlotly(model) {
  globalThis.qschedwidgetsPlotly ??= plotlySource(model)
    .then(async (source) => {
      const parts = ["const module = {exports: {}}, exports = module.exports;\n", source, "\nexport default module.exports;"];
      const url = URL.createObjectURL(new Blob(parts, { type: "text/javascript" }));
      try {
        return (await import(url)).default;
      } finally {
        URL.revokeObjectURL(url);
      }
    })
    .catch((error) => {
      delete globalThis.qschedwidgetsPlotly;
      throw error;
    });
  return globalThis.qschedwidgetsPlotly;
}

// Sends the first value at once, and after that the latest one every so often.
function throttled(send, milliseconds) {
  let timer = null, waiting = null;
  const flush = () => {
    timer = waiting && setTimeout(flush, milliseconds);
    if (waiting) send(...waiting);
    waiting = null;
  };
  return (...values) => {
    waiting = values;
    if (!timer) flush();
  };
}

// A drawing's marks are sized for `meta.unit` pixels a unit. Fit them to the width that there is.
function fit({ data, layout }, width) {
  layout.width = width;
  const { columns, rows, unit } = layout.meta ?? {};
  if (!unit) return;
  const ratio = Math.min(1.1, (width - 16) / columns / unit);
  layout.height += Math.round(rows * unit * (ratio - 1));
  for (const trace of data) {
    if (trace.marker) trace.marker.size *= ratio;
    if (trace.textfont) trace.textfont.size *= ratio;
    if (trace.line) trace.line.width *= ratio;
  }
}

// Plotly lays every label and mark out again at each repaint, which doubles the time of a step on a
// large chip. So a drawing's labels and rings are taken out of its traces and kept in a layer of our
// own, and a step that only moves a ring does not involve Plotly at all.
function takeOverlay(spec) {
  const { data, layout } = spec;
  if (!layout.meta?.unit) return [];
  const { columns, rows } = layout.meta, { l, r, t, b } = layout.margin;
  const width = layout.width - l - r, height = layout.height - t - b;
  const scale = Math.min(width / columns, height / rows);
  const left = l + (width - columns * scale) / 2 - layout.xaxis.range[0] * scale;
  const top = t + (height - rows * scale) / 2 - layout.yaxis.range[1] * scale;
  const places = (trace) => trace.x.map((x, i) => [left + x * scale, top + trace.y[i] * scale]);
  const labels = data.filter(({ mode }) => mode === "markers+text").flatMap((trace) => {
    trace.mode = "markers";
    const { size, color } = trace.textfont;
    return places(trace).map(([x, y], i) => ["text", trace.text[i], { x, y, fill: color[i], "font-size": size }]);
  });
  const isRing = ({ marker }) => ["circle-open", "square-open"].includes(marker?.symbol);
  const rings = data.filter(isRing).flatMap((trace) => {
    const { size, color, line, symbol } = trace.marker;
    const looks = { width: size, height: size, rx: symbol === "circle-open" ? size : 0, fill: "none", stroke: color, "stroke-width": line.width };
    return places(trace).map(([x, y]) => ["rect", "", { x: x - size / 2, y: y - size / 2, ...looks, "data-ring": trace.name }]);
  });
  spec.data = data.filter((trace) => !isRing(trace));
  return [...labels, ...rings];
}

function showOverlay(layer, items) {
  while (layer.children.length > items.length) layer.lastChild.remove();
  items.forEach(([tag, text, attributes], i) => {
    let item = layer.children[i];
    if (item?.tagName !== tag) {
      item?.remove();
      item = layer.insertBefore(document.createElementNS(SVG, tag), layer.children[i] ?? null);
    }
    if (item.textContent !== text) item.textContent = text;
    for (const [name, value] of Object.entries(attributes)) {
      if (item.getAttribute(name) !== String(value)) item.setAttribute(name, value);
    }
  });
}

function figure(first, view) {
  const layer = document.createElementNS(SVG, "svg");
  layer.classList.add("qs-overlay");
  const plot = make("div");
  const element = make("div", "qs-figure", { role: "img", ariaLabel: first.name }, plot);
  element.dataset.figure = first.name;
  let text, drawn, plotted, Plotly, wired = false, gone = false;
  const draw = async () => {
    try {
      Plotly ??= await loadPlotly(view.model);
      const width = element.clientWidth, state = [width, view.dark, text].join();
      if (gone || !width || state === drawn) return;
      drawn = state;
      const spec = JSON.parse(view.dark ? text.replace(/"#[0-9a-f]{6}"/g, (c) => `"${DARK[c.slice(1, -1)] ?? c.slice(1, -1)}"`) : text);
      fit(spec, width);
      const drag = spec.layout.meta?.drag;
      const config = { displayModeBar: false, doubleClick: false, showTips: false, typesetMath: false, edits: { shapePosition: !!drag } };
      showOverlay(layer, takeOverlay(spec));
      const rest = JSON.stringify(spec);
      if (rest === plotted) return;
      plotted = rest;
      await Plotly.react(plot, spec.data.filter(({ x }) => x.length), spec.layout, config);
      if (!layer.isConnected) plot.querySelector(".main-svg")?.after(layer); // below hover labels
      if (wired) return;
      wired = true;
      plot.on("plotly_click", ({ points }) => {
        if (points[0].customdata !== undefined) view.send({ do: `click_${first.name}`, value: points[0].customdata });
      });
      plot.on("plotly_hover", ({ points }) => element.classList.toggle("qs-hand", points[0].customdata !== undefined));
      plot.on("plotly_unhover", () => element.classList.remove("qs-hand"));
      plot.on("plotly_relayout", (change) => {
        const ends = [change["shapes[0].y0"], change["shapes[0].y1"]];
        if (!drag || ends[0] === undefined) return;
        const before = JSON.parse(text).layout.shapes[0].y0;
        drawn = plotted = null;
        draw(); // the line returns to its place until Python says where it belongs
        view.send({ do: `drag_${drag}`, value: ends.sort((a, b) => Math.abs(b - before) - Math.abs(a - before))[0] });
      });
    } catch (error) {
      view.complain(`The figure could not be drawn: ${error.message}`);
    }
  };
  const observer = new ResizeObserver(() => requestAnimationFrame(draw));
  observer.observe(element);
  return {
    element,
    update(node) {
      text = JSON.stringify(node.spec);
      if (element.clientWidth) draw();
      else setTimeout(draw, 200); // a change of theme hides the page too briefly for the observer
    },
    dispose() {
      gone = true;
      observer.disconnect();
      Plotly?.purge(plot);
    },
  };
}

// While the user works a range input, answers to earlier positions must not pull it back.
function range(input, send) {
  let touched = 0, timer, latest;
  const sendSoon = throttled(send, 90);
  input.oninput = () => {
    touched = performance.now();
    sendSoon(Number(input.value));
  };
  return function show(value, then = () => {}) {
    latest = value;
    clearTimeout(timer);
    if (performance.now() - touched < 400 || input.matches(":active")) timer = setTimeout(() => show(latest, then), 200);
    else (input.value = value), then();
  };
}

function slider(first, view) {
  const input = make("input", "", { type: "range", name: first.name }), label = make("span"), output = make("output");
  let offset = 0;
  const show = range(input, (value) => view.send({ set: first.name, value: value - offset }));
  input.addEventListener("input", () => (output.value = input.value));
  return {
    element: make("label", "qs-control", { title: first.help }, label, input, output),
    update(node) {
      offset = node.offset;
      label.textContent = node.label;
      Object.assign(input, { min: node.min + offset, max: node.max + offset, step: node.step });
      show(node.value + offset, () => (output.value = Number((node.value + offset).toFixed(4))));
    },
  };
}

function select(first, view) {
  const input = make("select", "", { name: first.name });
  let options = [];
  input.onchange = () => view.send({ [first.verb]: first.name, value: options[input.selectedIndex][0] });
  return {
    element: make("label", "qs-control", { title: first.help }, first.label, input),
    update(node) {
      if (JSON.stringify(options) !== JSON.stringify(node.options)) input.replaceChildren(...node.options.map(([value, text]) => new Option(text, value)));
      options = node.options;
      input.selectedIndex = options.findIndex(([value]) => value === node.value);
    },
  };
}

function choice(first, view) {
  const buttons = first.options.map(([value, text]) => make("button", "", { onclick: () => view.send({ set: first.name, value }) }, text));
  const element = make("div", first.tabs ? "qs-tabs" : "qs-choice", { role: "group", ariaLabel: first.name }, ...buttons);
  return { element, update: (node) => buttons.forEach((b, i) => (b.ariaPressed = String(node.options[i][0] === node.value))) };
}

function check(first, view) {
  const input = make("input", "", { type: "checkbox", name: first.name });
  input.onchange = () => view.send({ set: first.name, value: input.checked });
  return { element: make("label", "qs-control", {}, input, first.label), update: (node) => (input.checked = node.value) };
}

function button(first, view) {
  const element = make("button");
  return {
    element,
    update(node) {
      Object.assign(element, { textContent: node.label, disabled: node.disabled, className: node.primary ? "qs-primary" : "" });
      element.onclick = () => view.send({ do: node.name, value: node.value });
    },
  };
}

function text(first, view) {
  const input = make(first.rows ? "textarea" : "input", "", { name: first.name, placeholder: first.hint, ariaLabel: first.hint, spellcheck: false });
  const submit = () => view.send({ do: first.name, value: input.value });
  if (first.rows) input.rows = first.rows;
  else input.onkeydown = (event) => event.key === "Enter" && submit();
  return { element: make("div", "qs-text", {}, input, make("button", "", { onclick: submit }, first.label)), update() {} };
}

function upload(first, view) {
  const input = make("input", "", { type: "file", name: first.name, multiple: first.multiple, hidden: true });
  input.onchange = async () => {
    const files = [], refused = [];
    let room = UPLOAD_BYTES;
    for (const file of input.files) {
      (file.size <= room ? files : refused).push(file);
      if (file.size <= room) room -= file.size;
    }
    const buffers = await Promise.all(files.map((file) => file.arrayBuffer()));
    input.value = "";
    view.send({ do: first.name, files: files.map((f) => f.name), refused: refused.map((f) => f.name) }, buffers);
  };
  return { element: make("span", "", {}, make("button", "", { onclick: () => input.click() }, first.label), input), update() {} };
}

function stepper(first, view) {
  let node = first, timer = null, playing = false;
  const go = (name, value) => view.send({ do: name, value });
  const stop = () => {
    clearTimeout(timer);
    (timer = null), (playing = false), (play.textContent = "Play");
  };
  // The next tick is set only once the last has been answered, so a slow kernel builds no backlog.
  const toggle = () => {
    if (playing) return stop();
    (playing = true), (play.textContent = "Pause");
    go(node.index === node.count - 1 ? "first" : "forward");
  };
  const key = (label, name, title) => make("button", "", { title, ariaLabel: title, name, onclick: () => (stop(), go(name)) }, label);
  const play = make("button", "qs-primary qs-play", { onclick: toggle, name: "play", title: "Play or pause (space)" }, "Play");
  const scrubber = make("input", "", { type: "range", min: 0, name: "step", ariaLabel: "Step" });
  const show = range(scrubber, (value) => (stop(), view.send({ set: "step", value })));
  const place = make("output"), sentence = make("p", "qs-sentence", { ariaLive: "polite" });
  const bar = make("div", "qs-transport", {},
    key("|‹", "first", "First (Home)"), key("‹ Back", "back", "Back (left arrow)"), play,
    key("Next ›", "forward", "Next (right arrow)"), key("Next decision »", "next_decision", "Next step that changes something (D)"),
    key("›|", "last", "Last (End)"), scrubber, place);
  const keys = { ArrowLeft: "back", ArrowRight: "forward", Home: "first", End: "last", d: "next_decision" };
  view.onKey = (event) => {
    if (event.key === " " && event.target.tagName !== "BUTTON") toggle();
    else if (keys[event.key]) stop(), go(keys[event.key]);
    else return;
    event.preventDefault();
  };
  return {
    element: make("div", "qs-stepper", {}, bar, sentence),
    update(next) {
      const moved = next.index !== node.index;
      node = next;
      scrubber.max = node.count - 1;
      show(node.index);
      place.value = `${node.index + 1} / ${node.count}`;
      sentence.textContent = node.text;
      if (node.index === node.count - 1) stop();
      else if (playing && moved) {
        clearTimeout(timer);
        timer = setTimeout(() => go("forward"), node.decisive ? 1300 : node.count > 60 ? 250 : 700);
      }
    },
    dispose: stop,
  };
}

function html(first) {
  const element = make("div", "qs-html");
  element.dataset.name = first.name;
  let shown;
  return {
    element,
    update(node) {
      if (shown !== node.html) element.innerHTML = shown = node.html; // escaped in Python
    },
  };
}

function box(first, view) {
  const element = make("div", `qs-${first.name}`);
  let parts = new Map();
  return {
    element,
    update(node) {
      const next = new Map();
      for (const child of node.children) {
        let key = `${node.scope ?? ""}/${child.kind}/${child.name}`;
        while (next.has(key)) key += "+";
        next.set(key, Object.assign(parts.get(key) ?? BUILDERS[child.kind](child, view), { node: child }));
      }
      for (const [key, part] of parts) if (!next.has(key)) part.dispose?.(), part.element.remove();
      [...next.values()].forEach((part, i) => {
        if (element.children[i] !== part.element) element.insertBefore(part.element, element.children[i] ?? null);
      });
      parts = next;
      for (const part of parts.values()) part.update(part.node);
    },
    dispose: () => parts.forEach((part) => part.dispose?.()),
  };
}

const BUILDERS = { box, html, figure, slider, select, choice, check, button, text, upload, stepper };

function isDark() {
  const light = document.body.dataset.jpThemeLight;
  return light ? light === "false" : document.body.matches(".vscode-dark, .theme-dark");
}

function render({ model, el }) {
  const token = Math.random().toString(36).slice(2);
  const words = make("span"), meter = make("progress"), error = make("p", "qs-error", { role: "alert", hidden: true });
  let page;
  const view = {
    model,
    dark: isDark(),
    send: (message, buffers) => model.send({ ...message, scope: page.showing, view: token }, undefined, buffers),
    complain: (message) => Object.assign(error, { textContent: message, hidden: !message }),
  };
  const cancel = make("button", "", { onclick: () => model.send({ cancel: true }) }, "Cancel");
  const busy = make("div", "qs-busy", { role: "status", hidden: true }, words, meter, cancel);
  const body = box({ name: "page" }, view);
  const root = make("div", "qs", { tabIndex: 0 }, busy, error, body.element);
  root.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes the arrow keys
  root.onkeydown = (event) => {
    const typing = event.target.matches("input, select, textarea");
    if (!typing && !event.ctrlKey && !event.metaKey && !event.altKey && root.querySelector(".qs-stepper")) view.onKey(event);
    if (event.key !== "Tab") event.stopPropagation();
  };
  el.append(root);

  const paint = () => {
    page = JSON.parse(model.get("_page"));
    root.dataset.widget = page.widget;
    root.classList.toggle("qs-dark", view.dark);
    body.update({ children: [page] });
  };
  const report = () => {
    const status = model.get("_status");
    busy.hidden = !status.stage;
    root.ariaBusy = String(!!status.stage);
    words.textContent = status.stage ?? "";
    if (status.total) Object.assign(meter, { max: status.total, value: status.done });
    else meter.removeAttribute("value");
    view.complain(status.error ?? "");
    if (!status.stage) paint(); // a refused or cancelled change puts its control back
  };
  const download = (message, buffers) => {
    if (message.view !== token) return;
    const href = URL.createObjectURL(new Blob(buffers));
    make("a", "", { href, download: message.download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };
  const theme = new MutationObserver(() => {
    if (view.dark !== isDark()) (view.dark = !view.dark), paint();
  });
  theme.observe(document.body, { attributes: true });
  const listeners = Object.entries({ "change:_page": paint, "change:_status": report, "msg:custom": download });
  for (const [event, listener] of listeners) model.on(event, listener);
  paint();
  report();
  return () => {
    for (const [event, listener] of listeners) model.off(event, listener);
    theme.disconnect();
    body.dispose();
  };
}

export default { render };
