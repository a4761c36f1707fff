import { element } from "./dom.js";

function fact([label, value, colour]) {
  const swatch = element("i");
  swatch.style.background = colour;
  return element("div", "fact", element("dt", "", swatch, label), element("dd", "", value));
}

export function render({ model }) {
  const root = element("div");
  const update = () => {
    const { tone, headline, text, facts } = model.content;
    const sentence = element("span", "text", text);
    sentence.title = text;
    root.className = `readout ${tone}`;
    root.replaceChildren(
      element("strong", "headline", headline),
      sentence,
      element("dl", "", ...facts.map(fact)),
    );
  };
  model.on("content", update);
  update();
  return root;
}
