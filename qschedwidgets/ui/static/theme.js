// The dark theme. Figures come in light colours, of which a few have dark counterparts.

/** @type {Record<string, [string, string]>} Each one's name in the style sheet, and its dark self. */
const THEMED = {
  "#1f2430": ["ink", "#e8eaf0"],
  "#667085": ["muted", "#a4adbd"],
  "#cfd4dc": ["line", "#4a5160"],
  "#fefefe": ["paper", "#1b1d23"],
  "#166534": ["good", "#6ee7a0"],
};

export function isDark() {
  const light = document.body.dataset.jpThemeLight;
  const marked = ".vscode-dark, .theme-dark, .dark, [theme=dark] body";
  return light ? light === "false" : document.body.matches(marked);
}

/**
 * A colour for our own layers, which then follow the theme by themselves.
 * @param {string} colour
 */
export function themed(colour) {
  return colour in THEMED ? `var(--${THEMED[colour][0]})` : colour;
}

/**
 * A figure's JSON, for Plotly.
 * @param {string} text
 */
export function darkened(text) {
  return text.replace(/"(#[0-9a-f]{6})"/g, (_, colour) => `"${THEMED[colour]?.[1] ?? colour}"`);
}
