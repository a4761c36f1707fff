import { LEVELS, cameraAxes, dot, lonLat, unitVector } from "./geometry.js";

const FULL_RADIUS = 220; // CSS pixels

/**
 * Draws lines and the chosen point over the globes, on a 2D canvas for its smooth strokes.
 * Each of `outlines` is a message, the name of its lines in it, and the name of their strokes.
 * `radiusAt(globe, lon, lat)` gives the relief, or is null on a plain sphere.
 */
export function drawOverlay(canvas, view) {
  const { count, camera, radius, outlines, strokes, point, radiusAt, ink } = view;
  const pen = canvas.getContext("2d");
  const [right, up, towards] = cameraAxes(camera);
  const width = canvas.width / count;
  const unit = devicePixelRatio;
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.lineJoin = pen.lineCap = "round";

  const stroke = (colour, thickness, opacity = 1, dash = 0) => {
    pen.setLineDash(dash ? [dash * unit, dash * unit] : []);
    pen.globalAlpha = opacity;
    pen.strokeStyle = colour;
    pen.lineWidth = thickness * unit;
    pen.stroke();
  };

  for (let globe = 0; globe < count; globe++) {
    const project = (p) => {
      if (dot(p, towards) < 0) return null;
      const r = radius * (radiusAt ? radiusAt(globe, ...lonLat(p)) : 1);
      const [x, y] = [r * dot(p, right), r * dot(p, up)];
      // In a close view most of the lines lie far outside, and would only slow the stroke.
      const slack = 0.08 * radius;
      if (Math.abs(x) > width / 2 + slack || Math.abs(y) > canvas.height / 2 + slack) return null;
      return [(globe + 0.5) * width + x, canvas.height / 2 - y];
    };
    pen.save();
    pen.beginPath();
    pen.rect(globe * width, 0, width, canvas.height);
    pen.clip();
    // A small globe has thinner lines.
    const weight = Math.min(1, Math.sqrt(radius / unit / FULL_RADIUS));
    for (const [message, name, kind] of outlines) {
      traceLines(pen, message.lengths[name], message[name], project);
      for (const [colour, thickness, opacity, dash] of strokes[kind]) {
        stroke(colour, weight * thickness, opacity, dash);
      }
    }
    const at = point?.[0] === globe && project(unitVector(point[1], point[2]));
    if (at) {
      pen.beginPath();
      for (const [dx, dy] of [
        [6 * unit, 0],
        [0, 6 * unit],
      ]) {
        pen.moveTo(at[0] - dx, at[1] - dy);
        pen.lineTo(at[0] + dx, at[1] + dy);
      }
      stroke("white", 4.5);
      stroke(ink, 2);
    }
    pen.restore();
  }
}

/** Begins a path along some lines of unit vectors. `project` gives null out of sight. */
function traceLines(pen, lengths, points, project) {
  pen.beginPath();
  let index = 0;
  for (const length of lengths) {
    let down = false;
    for (const end = index + 3 * length; index < end; index += 3) {
      const at = project([0, 1, 2].map((axis) => points[index + axis] / LEVELS));
      if (at && down) pen.lineTo(...at);
      else if (at) pen.moveTo(...at);
      down = Boolean(at);
    }
  }
}
