import { element } from "./dom.js";
import { LEVELS, cameraAxes } from "./geometry.js";

/** Draws the layers of globes/tracks.py at one frame: first the far side, which shows through. */
export function drawTracks(canvas, { count, camera, radius, frames, frame, farSide, penSide }) {
  const pen = canvas.getContext("2d");
  const [right, up, towards] = cameraAxes(camera);
  const { layers, marks } = frames;
  const width = canvas.width / count;
  const unit = Math.min(width, canvas.height) / penSide;
  const along = (axis, i) =>
    (marks[3 * i] * axis[0] + marks[3 * i + 1] * axis[1] + marks[3 * i + 2] * axis[2]) / LEVELS;

  for (const near of [false, true]) {
    for (const { globe, offset, spans, colour, size, dots } of layers) {
      const x = (i) => (globe + 0.5) * width + radius * along(right, i);
      const y = (i) => canvas.height / 2 - radius * along(up, i);
      const [start, stop] = spans[frame - frames.first].map((end) => offset + end);
      pen.save();
      pen.beginPath();
      pen.rect(globe * width, 0, width, canvas.height);
      pen.clip();
      pen.globalAlpha = near ? 1 : farSide;
      pen.fillStyle = pen.strokeStyle = colour;
      pen.lineWidth = size * unit;
      pen.beginPath();
      for (let i = start; i < stop; i += dots ? 1 : 2) {
        if (along(towards, i) >= 0 !== near) continue;
        if (dots) {
          // One path of many circles would be far slower to fill.
          pen.beginPath();
          pen.arc(x(i), y(i), (size * unit) / 2, 0, 2 * Math.PI);
          pen.fill();
        } else {
          pen.moveTo(x(i), y(i));
          pen.lineTo(x(i + 1), y(i + 1));
        }
      }
      if (!dots) pen.stroke();
      pen.restore();
    }
  }
}

/** An entry for each layer that has a name. */
export function keyOf(layers) {
  const named = new Map(layers.filter(({ label }) => label).map((layer) => [layer.label, layer]));
  return [...named.values()].map(({ label, colour, sign }) => {
    const swatch = element("strong", "", sign);
    swatch.style.color = colour;
    return element("span", "", swatch, label);
  });
}
