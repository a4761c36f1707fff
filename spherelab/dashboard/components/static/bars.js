import { element } from "../../../plotting/static/dom.js";

const BELOW = 0.5; // How far a bar reaches below zero, as a share of the top.

function roundUp(value) {
  const unit = 10 ** Math.floor(Math.log10(value));
  return [1, 2, 5, 10].find((step) => step * unit >= value) * unit;
}

/** A list of numbers as bars to drag. Each is a range input, and so works from the keyboard. */
export class Bars {
  constructor(send) {
    this.send = send;
    this.root = element("div", "bars");
    this.inputs = [];
    this.top = 0;
  }

  show(text) {
    this.values = text.split(",").map(Number);
    const needed = Math.max(...this.values.map((v) => (v < 0 ? -v / BELOW : v))) || 1;
    // The scale holds still unless a bar has reached its end, or all have become small.
    if (needed >= this.top || needed < this.top / 8) this.top = roundUp(1.01 * needed);
    if (this.inputs.length !== this.values.length) {
      this.inputs = this.values.map((_, degree) => this.bar(degree));
      const every = Math.ceil(this.inputs.length / 14);
      const label = (degree) => element("span", "", degree % every ? "" : String(degree));
      this.root.replaceChildren(...this.inputs.map((bar, n) => element("div", "", bar, label(n))));
    }
    this.inputs.forEach((input, degree) => {
      Object.assign(input, { min: -BELOW * this.top, max: this.top, step: this.top / 100 });
      input.value = this.values[degree];
      this.paint(degree);
    });
  }

  bar(degree) {
    const input = element("input", "coefficient");
    input.type = "range";
    input.ariaLabel = `Coefficient of degree ${degree}`;
    let dragging = false;
    const move = (final) => {
      dragging = !final;
      const steps = Math.round((100 * input.valueAsNumber) / this.top);
      this.values[degree] = Number(((steps * this.top) / 100).toPrecision(6));
      this.paint(degree);
      this.send(this.values.join(", "), final);
    };
    input.addEventListener("input", () => move(false));
    for (const type of ["change", "pointerup", "pointercancel", "blur"]) {
      input.addEventListener(type, () => dragging && move(true));
    }
    return input;
  }

  paint(degree) {
    const [input, value] = [this.inputs[degree], this.values[degree]];
    const height = (v) => `${(100 * (v / this.top + BELOW)) / (1 + BELOW)}%`;
    input.style.setProperty("--from", height(Math.min(value, 0)));
    input.style.setProperty("--to", height(Math.max(value, 0)));
    input.style.setProperty("--fill", value < 0 ? "var(--invalid)" : "var(--accent)");
    input.title = `b${degree} = ${value}`;
  }
}
