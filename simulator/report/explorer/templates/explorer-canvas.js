// What the map, the timeline and their keys share: colours, a sharp canvas, and markers.

const pageStyle = getComputedStyle(document.documentElement);
const [INK, MUTED, FAINT, ALERT] = ["ink", "muted", "faint", "alert"].map((name) => pageStyle.getPropertyValue(`--${name}`));
const CHOSEN = "#c2007a";
const HEARD = { label: "heard by the chosen client", fill: CHOSEN, edge: "white" };

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/** Clear a canvas, and return a pen that draws in CSS pixels at the screen's resolution. */
function freshPen(canvas) {
  const ratio = window.devicePixelRatio;
  canvas.width = canvas.height = Math.round(canvas.clientWidth * ratio);
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  pen.font = `11px ${getComputedStyle(canvas).fontFamily}`;
  pen.textBaseline = "middle";
  return pen;
}

/** The corners of each marker but the circle, in units of its radius. */
const OUTLINES = {
  square: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  diamond: [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]],
  triangle: [[0, -1.3], [1.2, 0.9], [-1.2, 0.9]],
  wedge: [[0, 1.3], [1.2, -0.9], [-1.2, -0.9]],
  hexagon: [[0, -1.2], [1.04, -0.6], [1.04, 0.6], [0, 1.2], [-1.04, 0.6], [-1.04, -0.6]],
  cross: [[-1, -1], [1, 1], [0, 0], [1, -1], [-1, 1], [0, 0]],
};

function drawMarker(pen, [x, y], radius, { shape, fill, edge = fill, weight = 1 }) {
  pen.beginPath();
  if (shape) OUTLINES[shape].forEach(([dx, dy]) => pen.lineTo(x + dx * radius, y + dy * radius));
  else pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.closePath();
  pen.lineWidth = weight * Math.min(1.1, radius / 2.5);
  pen.strokeStyle = edge;
  if (fill) {
    pen.fillStyle = fill;
    pen.fill();
  }
  pen.stroke();
}

function drawLine(pen, from, to, colour, width, dashes = []) {
  pen.beginPath();
  pen.moveTo(...from);
  pen.lineTo(...to);
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

function drawText(pen, text, [x, y], align, colour = MUTED) {
  pen.textAlign = align;
  pen.strokeStyle = "white";
  pen.lineWidth = 3;
  pen.lineJoin = "round";
  pen.strokeText(text, x, y);
  pen.fillStyle = colour;
  pen.fillText(text, x, y);
}

function brief(name, most = 10) {
  return name.length > most ? `${name.slice(0, most - 1)}…` : name;
}

/** The smallest of 1, 2, 5, 10, 20, ... that is at least `value`. */
function roundStep(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 5, 10].find((size) => size * power >= value);
}

/** Fill a key with a marker and a label for each look. */
function showKey(key, looks) {
  key.replaceChildren();
  for (const look of looks) {
    const canvas = document.createElement("canvas");
    key.appendChild(document.createElement("span")).append(canvas, look.label);
    drawMarker(freshPen(canvas), [8, 8], 4.5, look);
  }
}
