export function render({ model }) {
  const update = () => {
    if (model.query) history.replaceState(null, "", `?${model.query}`);
  };
  model.on("query", update);
  update();
}
