import { element, setText } from "./dom.js";

export class ColourBar {
  constructor(className) {
    this.ramp = element("div", "ramp");
    this.ticks = [0, 1, 2, 3, 4].map(() => element("span"));
    this.root = element("div", className, this.ramp, element("div", "ticks", ...this.ticks));
  }

  /** `label` gives the text at a level from −1 to 1. */
  show(palette, label) {
    if (this.palette !== palette) {
      this.ramp.style.background = `linear-gradient(to top, ${palette.join()})`;
      this.palette = palette;
    }
    this.ticks.forEach((tick, i) => setText(tick, label(1 - i / 2)));
  }
}
