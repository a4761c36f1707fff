// A plot in words: the values under the pointer, and a summary for those who cannot see it.

import { valueAt } from "./figure.js";
import { signed } from "../../../plotting/static/numbers.js";

const MISSING = 2 ** 16 - 1;

/** A layer's message, with an image's values restored from their levels. */
export function withValues(data) {
  const restore = (level) => (level === MISSING ? NaN : data.low + level * data.step);
  return data.levels ? { ...data, values: Float64Array.from(data.levels, restore) } : data;
}

function reading(axis, position) {
  const named = axis.ticks?.find(([at]) => at === position)?.[1];
  return named ?? signed(valueAt(axis, position), 4);
}

function placeText(axes, x, y) {
  // A map's axes have no labels, since its ticks carry the units.
  const fallback = axes.y.label ? ["step", ""] : ["longitude", "latitude"];
  const [across, up] = [axes.x.label || fallback[0], axes.y.label || fallback[1]];
  return [`${across} = ${reading(axes.x, x)}`, `${up} = ${reading(axes.y, y)}`];
}

function imageValue({ step }, classes, value) {
  if (classes.length) return classes[Math.round(value)];
  // No more digits are given than were sent.
  const unit = step ? 10 ** Math.ceil(Math.log10(step)) : 0;
  return signed(unit ? unit * Math.round(value / unit) : value, 4);
}

/** The cell or the nearest point at `at`, in the axes' units. `toScreen` gives a point's pixels. */
export function readingAt({ axes, layers }, data, at, toScreen) {
  const image = data.find((each) => each.values);
  if (image) {
    const cell = ([from, to], count, position) => {
      const index = Math.floor((count * (position - from)) / (to - from));
      return [
        Math.min(Math.max(index, 0), count - 1),
        from + ((index + 0.5) * (to - from)) / count,
      ];
    };
    const [rows, columns] = image.shape;
    const [[col, x], [row, y]] = [cell(image.x, columns, at[0]), cell(image.y, rows, at[1])];
    const value = image.values[row * columns + col];
    const lines = [imageValue(image, axes.classes, value), ...placeText(axes, x, y)];
    return Number.isNaN(value) ? null : { point: [x, y], lines };
  }
  const [left, top] = toScreen(at);
  let best = { distance: Infinity };
  layers.forEach(({ kind, guide, name }, layer) => {
    if (guide || kind === "band") return;
    data[layer].x.forEach((x, index) => {
      const point = [x, data[layer].y[index]];
      const [across, down, isInside] = toScreen(point);
      const distance = Math.hypot(across - left, (down - top) / 4);
      if (isInside && distance <= best.distance) best = { distance, point, name };
    });
  });
  const { point, name } = best;
  return point ? { point, lines: [name, ...placeText(axes, ...point)].filter(Boolean) } : null;
}

function course({ kind, name }, { x, y }, axes) {
  const known = [...x.keys()].filter((index) => Number.isFinite(x[index] + y[index]));
  if (!known.length) return "";
  const point = (index) => `${reading(axes.y, y[index])} at ${reading(axes.x, x[index])}`;
  const extreme = (sign) => known.reduce((a, b) => (sign * y[b] > sign * y[a] ? b : a));
  const ends = [known[0], known.at(-1)];
  const turns = [
    ["highest", extreme(1)],
    ["lowest", extreme(-1)],
  ].filter(([, index]) => !ends.some((end) => y[end] === y[index]));
  const subject = (kind === "line" ? "A line" : "Dots") + (name && ` (${name})`);
  const rest = turns.map(([word, index]) => `, ${word} ${point(index)}`).join("");
  return `${subject} from ${point(ends[0])} to ${point(ends[1])}${rest}.`;
}

export function summaryOf({ axes, layers, title }, data) {
  const sentences = layers.map((layer, index) => {
    const { values } = data[index];
    if (!values)
      return layer.guide || layer.kind === "band" ? "" : course(layer, data[index], axes);
    const known = values.filter(Number.isFinite).sort();
    const [low, high] = [0, -1].map((end) => imageValue(data[index], axes.classes, known.at(end)));
    return known.length ? `Colours from ${low} to ${high}.` : "";
  });
  const about = axes.x.label ? `${axes.y.label} against ${axes.x.label}.` : "";
  return [`${title}.`, about, ...sentences].filter(Boolean).join(" ");
}
