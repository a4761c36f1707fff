/** Without a GPU, Chromium would draw Bokeh's plots on an emulated one, and hold up the globes. */
export function keepPlotsOffTheGpu() {
  const { getContext } = HTMLCanvasElement.prototype;
  if (getContext.keepsPlotsOff) return;
  function context(kind, options) {
    const plot = kind === "2d" && this.classList.contains("bk-layer");
    return getContext.call(this, kind, plot ? { willReadFrequently: true, ...options } : options);
  }
  HTMLCanvasElement.prototype.getContext = Object.assign(context, { keepsPlotsOff: true });
}
