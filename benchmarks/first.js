// Gives the time at which a loading page has painted its plots and lifted its veil.
async () => {
  const shown = () => {
    const plots = [...(window.Bokeh?.index?.query((view) => view.model.type === "Figure") ?? [])];
    const veil = document.getElementById("loader");
    return plots.length && plots.every((plot) => plot.has_finished()) && !veil.checkVisibility();
  };
  while (!shown()) await new Promise((resolve) => setTimeout(resolve, 25));
  await new Promise(requestAnimationFrame);
  return Date.now();
};
