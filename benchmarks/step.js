// Moves a slider by one stop, as in a drag, and gives the milliseconds until the figures and the
// globe have been painted. Reading a pixel back makes the browser finish the drawing first.
async (slider, { figures, stage }) => {
  const corner = (view) => view.el.getBoundingClientRect();
  const plots = [...Bokeh.index.query((view) => view.model.type === "Figure")]
    .filter((view) => corner(view).width)
    .sort((a, b) => Math.trunc((corner(a).top - corner(b).top) / 60) || corner(a).x - corner(b).x);
  const start = performance.now();

  const repainted = (plot) =>
    new Promise((resolve) => {
      const done = () => {
        plot.repainted.disconnect(done);
        resolve();
      };
      plot.repainted.connect(done);
    });
  const curves = Promise.all(figures.map((index) => repainted(plots[index]))).then(async () => {
    await new Promise(requestAnimationFrame);
    return performance.now() - start;
  });

  const globe =
    stage &&
    new Promise((resolve) => {
      const theatre = stage.parentNode;
      const observer = new MutationObserver(async () => {
        if (theatre.dataset.paints === before && !theatre.classList.contains("blank")) return;
        observer.disconnect();
        if (theatre.dataset.paints === before) return resolve(null);
        const gl = stage.querySelector(".live").getContext("webgl2");
        gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
        await new Promise(requestAnimationFrame);
        resolve(performance.now() - start);
      });
      const before = theatre.dataset.paints;
      observer.observe(theatre, { attributes: true });
    });

  slider.stepUp();
  slider.dispatchEvent(new Event("input"));
  const inTime = (name, painted) =>
    Promise.race([painted, new Promise((_, fail) => setTimeout(fail, 10000, `no new ${name}`))]);
  return { curves: await inTime("curves", curves), globe: await inTime("globe", globe) };
};
