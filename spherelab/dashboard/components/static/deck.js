import { element } from "../../../plotting/static/dom.js";
import { keepPlotsOffTheGpu } from "./quick_plots.js";

// Every plot lies on a deck, so this runs before any is drawn.
keepPlotsOffTheGpu();

export function render({ model }) {
  const cards = model.get_child("cards").map((child) => element("div", "card", child));
  const update = () => cards.forEach((card, index) => (card.inert = index !== model.active));
  model.on("active", update);
  update();
  return element("div", "cards", ...cards);
}
