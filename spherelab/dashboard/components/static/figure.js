import { look } from "./look.js";
import { signed } from "../../../plotting/static/numbers.js";

const FONT = 'Roboto, Helvetica, Arial, "Liberation Sans", sans-serif';

const make = (type, properties = {}) => new Bokeh.Models[type](properties);
const column = (name) => ({ field: name });

/** The value that a position on an axis stands for. */
export function valueAt({ values }, position) {
  if (!values.length) return position;
  const next = values.findIndex(([at], index) => index && (at >= position || !values[index + 1]));
  const [[from, first], [to, second]] = values.slice(next - 1, next + 1);
  return first + ((second - first) * (position - from)) / (to - from);
}

/** 1, 2 and 5 times the powers of ten, for a log axis that has too few of those powers. */
function roundTicks(start) {
  const powers = [0, 1, 2].map((step) => Math.floor(Math.log10(start)) + step);
  const places = powers.flatMap((power) => [1, 2, 5].map((first) => Number(`${first}e${power}`)));
  return places.map((at) => [at, signed(at)]);
}

function colours() {
  const [ink, muted, grid, paper] = look.dark
    ? ["#e5e7eb", "#a3adba", "#2c3848", "#121a24"]
    : ["#1f2937", "#5b6472", "#e5e7eb", "#ffffff"];
  return { ink, muted, grid, paper };
}

function textStyle(prefix, colour, size) {
  const text = { color: colour, font: FONT, font_size: `${size * look.scale}px` };
  const entries = Object.entries({ ...text, font_style: "normal" });
  return Object.fromEntries(entries.map(([name, value]) => [`${prefix}text_${name}`, value]));
}

function glyphOf(layer, mapper) {
  const style = { ...layer.style, ...(look.dark && layer.dark) };
  const place = { x: column("x"), y: column("y") };
  if (layer.kind === "image") {
    const cells = { image: column("image"), dw: column("dw"), dh: column("dh") };
    return make("Image", { ...place, ...cells, color_mapper: mapper });
  }
  if (layer.kind === "band") {
    const fill = { fill_color: style.color, fill_alpha: style.alpha };
    return make("Patch", { ...place, ...fill, line_color: null });
  }
  const line_width = (style.line_width ?? 1) * look.scale;
  const pen = { ...place, line_width, line_color: style.line_color ?? style.color };
  if (layer.kind === "line") {
    const line_dash = style.line_dash.map((each) => Math.round(each * Math.max(line_width, 2)));
    return make("Line", { ...pen, line_dash, line_alpha: style.alpha ?? 1 });
  }
  const marker = style.marker ?? "circle";
  return make("Scatter", {
    ...pen,
    marker,
    size: style.size * look.scale,
    fill_color: style.color,
  });
}

/** A white line under one that lies on a map, so that it shows on dark colours too. */
function halosOf({ kind, style }, data_source) {
  if (kind !== "line" || !style.halo) return [];
  const [line_width, line_alpha] = style.halo;
  const pen = { x: column("x"), y: column("y"), line_color: "white", line_width, line_alpha };
  return [make("GlyphRenderer", { data_source, glyph: make("Line", pen) })];
}

function columnsOf({ x, y, y2, values, shape }) {
  if (values) {
    const image = Bokeh.require("core/util/ndarray").ndarray(values, { dtype: "float64", shape });
    return { image: [image], x: [x[0]], y: [y[0]], dw: [x[1] - x[0]], dh: [y[1] - y[0]] };
  }
  if (!y2) return { x, y };
  return { x: [...x, ...[...x].reverse()], y: [...y2, ...[...y].reverse()] };
}

/** For each class that an image has, its name at the cell that lies deepest inside it. */
function classLabels({ x, y, values, shape: [rows, columns] }, classes) {
  const at = (row, col) => (col >= 0 && col < columns ? values[row * columns + col] : NaN);
  const depth = (row, col, code, reach = 1) => {
    const around = [-1, 0, 1].flatMap((up) => [-2, 0, 2].map((east) => [up, east]));
    const inside = around.every(([up, east]) => at(row + up * reach, col + east * reach) === code);
    return inside ? depth(row, col, code, reach + 1) : reach;
  };
  const labels = { x: [], y: [], text: [] };
  classes.forEach((name, code) => {
    const cells = [...values.keys()].filter((index) => values[index] === code);
    const places = cells.map((index) => [Math.floor(index / columns), index % columns]);
    const [best] = places.map((p) => [...p, depth(...p, code)]).sort((a, b) => b[2] - a[2]);
    if (!best || best[2] < 2) return;
    labels.x.push(x[0] + ((best[1] + 0.5) / columns) * (x[1] - x[0]));
    labels.y.push(y[0] + ((best[0] + 0.5) / rows) * (y[1] - y[0]));
    labels.text.push(name);
  });
  return labels;
}

/** A Bokeh figure of what plotting/screen_plots.py describes. It is built once, then refilled. */
export class Figure {
  constructor(axes, layers) {
    Object.assign(this, { axes, data: [], tickKeys: {} });
    const { ink, muted, grid, paper } = colours();
    const palette = layers.find((layer) => layer.kind === "image")?.style.cmap;
    this.mapper = palette && make("LinearColorMapper", { palette, nan_color: "rgba(0,0,0,0)" });
    this.renderers = layers.map((layer) => {
      const [data_source, glyph] = [make("ColumnDataSource"), glyphOf(layer, this.mapper)];
      return make("GlyphRenderer", { data_source, glyph });
    });
    const halos = layers.flatMap((layer, n) => halosOf(layer, this.renderers[n].data_source));
    const [lowest, ...others] = this.renderers;
    const ticks = { ...textStyle("major_label_", muted, 12), major_tick_line_color: null };
    const [x, y] = [axes.x, axes.y].map(({ label, log }) =>
      make(log ? "LogAxis" : "LinearAxis", {
        ...ticks,
        ...textStyle("axis_label_", ink, 13),
        axis_label: label || null,
        axis_label_standoff: 8,
        axis_line_color: null,
        minor_tick_line_color: null,
        major_label_policy: make("NoOverlap", { min_distance: 4 }),
      }),
    );
    this.drawnAxes = { x, y };
    const grids = [x, y].map((axis, dimension) =>
      make("Grid", { axis, dimension, grid_line_color: palette ? null : grid }),
    );
    const scale = ({ log }) => make(log ? "LogScale" : "LinearScale");
    this.plot = make("Figure", {
      x_range: make("Range1d"),
      y_range: make("Range1d"),
      x_scale: scale(axes.x),
      y_scale: scale(axes.y),
      renderers: [lowest, ...halos, ...others, ...this.classNames()],
      below: [x],
      left: [y],
      center: [...grids, ...this.legend(layers, ink, paper)],
      right: palette ? [this.colourBar(ticks)] : [],
      sizing_mode: "stretch_both",
      toolbar_location: null,
      title: null,
      background_fill_color: null,
      border_fill_color: null,
      outline_line_color: null,
      min_border: 6,
      min_border_top: 9 * look.scale,
      min_border_right: (palette ? 6 : 16) * look.scale,
    });
  }

  classNames() {
    if (!this.axes.classes.length) return [];
    this.names = make("ColumnDataSource");
    const place = { x: column("x"), y: column("y"), text: column("text") };
    const middle = { text_align: "center", text_baseline: "middle" };
    const glyph = make("Text", { ...place, ...middle, ...textStyle("", "#111827", 12) });
    return [make("GlyphRenderer", { data_source: this.names, glyph })];
  }

  legend(layers, ink, paper) {
    const entry = ({ label }, index) =>
      label && make("LegendItem", { label: { value: label }, renderers: [this.renderers[index]] });
    this.entries = this.axes.legend ? layers.map(entry) : [];
    const items = this.entries.filter(Boolean);
    if (!items.length) return [];
    const box = { background_fill_color: paper, background_fill_alpha: 0.8, padding: 4, margin: 6 };
    const rest = { items, location: this.axes.legend, border_line_color: null, spacing: 0 };
    const sizes = { glyph_width: 30, glyph_height: 16, label_height: 16 };
    return [make("Legend", { ...box, ...rest, ...sizes, ...textStyle("label_", ink, 12) })];
  }

  colourBar(ticks) {
    const shape = { width: 8, padding: 4, bar_line_color: null, background_fill_alpha: 0 };
    const parts = { color_mapper: this.mapper, ticker: make("FixedTicker") };
    return (this.bar = make("ColorBar", { ...ticks, ...shape, ...parts }));
  }

  /** A kernel's name follows its sliders. */
  rename(layers) {
    this.entries.forEach((entry, index) => {
      const value = layers[index].label;
      if (entry && entry.label.value !== value) entry.label = { value };
    });
  }

  /** `data` has each layer's columns. The legend names only what can be seen. */
  fill(data) {
    data.forEach((each, index) => {
      if (each === this.data[index]) return;
      this.renderers[index].data_source.data = columnsOf(each);
      if (this.entries[index]) this.entries[index].visible = each.x.length > 0;
      if (each.values && this.names) this.names.data = classLabels(each, this.axes.classes);
    });
    this.data = data;
  }

  setColours([low, high]) {
    if (this.mapper.low === low && this.mapper.high === high) return;
    const levels = [low, (low + high) / 2, high].map((level) => [level, signed(level, 4)]);
    const labels = new Map(this.axes.classes.length ? this.axes.classes.entries() : levels);
    this.mapper.setv({ low, high });
    this.bar.ticker.ticks = [...labels.keys()];
    this.bar.major_label_overrides = labels;
  }

  /** Shows the axis `name` from `start` to `end`, with about `count` ticks. */
  setRange(name, [start, end], isZoomed, count) {
    this.plot[`${name}_range`].setv({ start, end });
    const axis = this.axes[name];
    let { ticks } = axis;
    if (isZoomed && ticks?.filter(([at]) => at >= start && at <= end).length < 3) {
      const places = [1, 3, 5, 7].map((eighths) => start + (eighths * (end - start)) / 8);
      ticks = axis.values.length ? places.map((at) => [at, signed(valueAt(axis, at), 4)]) : null;
    }
    if (!ticks && axis.log && end >= 8 * start && end <= 100 * start) ticks = roundTicks(start);
    const kind = ticks ? "Fixed" : axis.log && end > 100 * start ? "Log" : "Basic";
    const key = JSON.stringify([kind, ticks ?? count]);
    if (key === this.tickKeys[name]) return;
    this.tickKeys[name] = key;
    const options = ticks ? { ticks: ticks.map(([at]) => at) } : { desired_num_ticks: count };
    this.drawnAxes[name].setv({
      ticker: make(`${kind}Ticker`, options),
      formatter: make(kind === "Log" ? "LogTickFormatter" : "BasicTickFormatter"),
      major_label_overrides: new Map(ticks ?? []),
    });
  }

  async mount(host) {
    this.document = new (Bokeh.require("document").Document)();
    this.document.config.notifications = null;
    this.document.add_root(this.plot);
    const views = await Bokeh.embed.add_document_standalone(this.document, host);
    this.view = views.get_one(this.plot);
  }

  remove() {
    Bokeh.index.delete(this.view);
    this.document.clear();
    Bokeh.documents.splice(Bokeh.documents.indexOf(this.document), 1);
  }
}
