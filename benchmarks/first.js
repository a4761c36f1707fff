// Gives the time at which a loading page has painted its three plots, and lifted any veil.
async () => {
  const shown = () => {
    const plots = [...(window.Bokeh?.index?.query((view) => view.model.type === "Figure") ?? [])];
    const veil = document.getElementById("loader");
    return plots.length >= 3 && plots.every((p) => p.has_finished()) && !veil?.checkVisibility();
  };
  while (!shown()) await new Promise((resolve) => setTimeout(resolve, 25));
  await new Promise(requestAnimationFrame);
  return Date.now();
};
