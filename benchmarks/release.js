// Lets a slider go, and gives the milliseconds until the whole movie has come and been painted.
async (slider, stage) => {
  const globes = [...Bokeh.documents[0].all_models].find((model) => "frames" in model.properties);
  const theatre = stage.parentNode;
  const start = performance.now();
  const arrived = new Promise((resolve) => globes.properties.frames.change.connect(resolve));
  slider.dispatchEvent(new Event("change"));
  await arrived;
  const before = theatre.dataset.paints;
  while (theatre.dataset.paints === before) await new Promise(requestAnimationFrame);
  const gl = stage.querySelector(".live").getContext("webgl2");
  gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
  await new Promise(requestAnimationFrame);
  return performance.now() - start;
};
