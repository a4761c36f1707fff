import { element, setText } from "./dom.js";

export class ColourBar {
  constructor(className) {
    this.ramp = element("div", "ramp");
    this.ticks = element("div", "ticks");
    this.label = element("div", "bar-label");
    this.root = element("div", className, this.ramp, this.ticks, this.label);
  }

  show({ palette, low, high, ticks, label }) {
    if (this.palette !== palette) {
      this.ramp.style.background = `linear-gradient(to top, ${palette.join()})`;
      this.palette = palette;
    }
    setText(this.label, label ?? "");
    const key = JSON.stringify([low, high, ticks]);
    if (key === this.key) return;
    this.key = key;
    const marks = ticks.map(([value, text]) => {
      const mark = element("span", "", text);
      mark.style.top = `${(100 * (high - value)) / (high - low)}%`;
      return mark;
    });
    this.ticks.replaceChildren(...marks.reverse());
  }
}
