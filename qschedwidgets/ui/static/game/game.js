/** @type {Builder} */
export const game = () => ({ element: document.createElement("div"), update() {} });
