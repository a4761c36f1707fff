import { cameraAxes, dot } from "./geometry.js";

/**
 * Draws points [x, y, z, value] on one globe, coloured by their value from −1 to 1.
 * Those on the far side show through, smaller and paler.
 */
export function drawMarks(canvas, { camera, radius, marks, palette, ink }) {
  const pen = canvas.getContext("2d");
  const [right, up, towards] = cameraAxes(camera);
  const project = (p) => [
    canvas.width / 2 + radius * dot(p, right),
    canvas.height / 2 - radius * dot(p, up),
  ];
  pen.save();
  pen.strokeStyle = ink;

  const size = radius * Math.min(0.085, Math.max(0.9 / marks.length, 0.45 / marks.length ** 0.5));
  const crowded =
    radius * Math.hypot(...[0, 1, 2].map((i) => marks[0][i] - marks[1][i])) < 2 * size;
  for (const mark of marks.toSorted((a, b) => dot(a, towards) - dot(b, towards))) {
    const near = dot(mark, towards) >= 0;
    pen.globalAlpha = near ? 1 : marks.length > 64 ? 0.12 : 0.45;
    pen.fillStyle = palette[Math.round(((mark[3] + 1) / 2) * (palette.length - 1))];
    pen.lineWidth = devicePixelRatio * (marks.length > 64 ? 0.4 : 1);
    pen.beginPath();
    pen.arc(...project(mark), near ? size : 0.75 * size, 0, 2 * Math.PI);
    pen.fill();
    if (!crowded) pen.stroke();
  }
  pen.restore();
}
