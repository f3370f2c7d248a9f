// The web edition's own script: it shows the reader's progress, and loads plotly.js.

/** See `ui/static/hosts/answers.js`. */
function isSolved(/** @type {string} */ key) {
  try {
    return localStorage.getItem(`qschedwidgets/web/solved/${key}`) !== null;
  } catch {
    return false; // this browser keeps nothing
  }
}

function showProgress() {
  for (const element of document.querySelectorAll("[data-exercises]")) {
    const keys = element.getAttribute("data-exercises")?.split(" ") ?? [];
    element.textContent = `${keys.filter(isSolved).length} of ${keys.length} solved`;
  }
}

/** plotly.js holds the page up while it starts, so it waits until every widget is on screen. */
function loadPlotly() {
  if (document.querySelector("[data-notebook]:not(:has([data-widget]))")) {
    setTimeout(loadPlotly, 50);
  } else if (document.querySelector("[data-notebook]")) {
    const script = Object.assign(document.createElement("script"), { src: "shared/plotly.js" });
    setTimeout(() => document.body.append(script), 300);
  }
}

document.addEventListener("qs-solved", showProgress);
showProgress();
loadPlotly();
