import { cameraAxes, dot } from "./geometry.js";

const MOST_DISCS = 2500;

/** Draws sites on the near side. On the first globe, a few are discs in their values' colours. */
export function drawSites(canvas, { shown, camera, radius, sites, scale, ink }) {
  const pen = canvas.getContext("2d");
  const [right, up, towards] = cameraAxes(camera);
  const { points, values } = sites;
  const { palette, low, high } = scale;
  const count = points.length / 3;
  const [width, unit] = [canvas.width / shown.length, devicePixelRatio];
  const few = count <= MOST_DISCS;
  const disc = Math.min(4 * unit, (0.42 * radius) / Math.sqrt(count));
  const speck = (few ? 2 : 1) * unit;
  pen.save();
  pen.strokeStyle = ink;
  pen.lineWidth = 0.6 * unit;
  pen.globalAlpha = few ? 1 : 0.4;
  for (let globe = 0; globe < shown.length; globe++) {
    pen.fillStyle = ink;
    for (let i = 0; i < count; i++) {
      const p = points.subarray(3 * i, 3 * i + 3);
      const across = radius * dot(p, right);
      if (dot(p, towards) < 0 || Math.abs(across) > width / 2) continue;
      const [x, y] = [(globe + 0.5) * width + across, canvas.height / 2 - radius * dot(p, up)];
      if (shown[globe] || !few || !values.length) {
        pen.fillRect(x - speck / 2, y - speck / 2, speck, speck);
        continue;
      }
      const share = Math.min(Math.max((values[i] - low) / (high - low), 0), 1);
      pen.fillStyle = palette[Math.round(share * (palette.length - 1))];
      pen.beginPath();
      pen.arc(x, y, disc, 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
    }
  }
  pen.restore();
}
