import { cameraAxes, dot, lonLat, unitVector } from "./geometry.js";

/**
 * Draws coastlines and the chosen point over the globes, on a 2D canvas for its smooth lines.
 * `radiusAt(globe, lon, lat)` gives the relief, or is null on a plain sphere.
 */
export function drawOverlay(canvas, { count, camera, radius, coastlines, point, radiusAt, ink }) {
  const pen = canvas.getContext("2d");
  const [right, up, towards] = cameraAxes(camera);
  const width = canvas.width / count;
  const unit = devicePixelRatio;
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.lineJoin = pen.lineCap = "round";

  const stroke = (colour, thickness) => {
    pen.strokeStyle = colour;
    pen.lineWidth = thickness * unit;
    pen.stroke();
  };

  for (let globe = 0; globe < count; globe++) {
    const project = (p) => {
      if (dot(p, towards) < 0) return null;
      const r = radius * (radiusAt ? radiusAt(globe, ...lonLat(p)) : 1);
      return [(globe + 0.5) * width + r * dot(p, right), canvas.height / 2 - r * dot(p, up)];
    };
    pen.save();
    pen.beginPath();
    pen.rect(globe * width, 0, width, canvas.height);
    pen.clip();
    if (coastlines) {
      traceLines(pen, coastlines, project);
      stroke(ink, 0.9);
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

/** Begins a path along some lines of unit vectors. `project` gives null on the far side. */
export function traceLines(pen, { lengths, points }, project) {
  pen.beginPath();
  let index = 0;
  for (const length of lengths) {
    let down = false;
    for (const end = index + 3 * length; index < end; index += 3) {
      const at = project([points[index], points[index + 1], points[index + 2]]);
      if (at && down) pen.lineTo(...at);
      else if (at) pen.moveTo(...at);
      down = Boolean(at);
    }
  }
}
