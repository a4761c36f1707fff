// Lets a slider go, and gives the milliseconds until the whole movie has come and been painted.
async (slider, stage) => {
  const start = performance.now();
  slider.dispatchEvent(new Event("change"));
  while (stage.parentNode.dataset.held === "1") await new Promise(requestAnimationFrame);
  const gl = stage.querySelector(".live").getContext("webgl2");
  gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
  await new Promise(requestAnimationFrame);
  return performance.now() - start;
};
