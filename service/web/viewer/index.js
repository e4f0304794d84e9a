// Interactive figures. Each function returns a promise that settles once the picture is drawn.

export { drawFigure } from "./figure.js";
export { overlayFigures } from "./overlay.js";
export { mountViewer } from "./viewer.js";
