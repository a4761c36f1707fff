import { element, setText } from "../../../plotting/static/dom.js";

function fact([label, value, colour]) {
  const swatch = element("i");
  swatch.style.background = colour;
  return element("div", "fact", element("dt", "", swatch, label), element("dd", "", value));
}

export function renderReadout(model) {
  const parts = [element("strong", "headline"), element("span", "text"), element("dl")];
  const root = element("div", "readout", ...parts);
  const [headline, sentence, list] = parts;
  let tones = [];
  model.follow("content", () => {
    const { content } = model;
    root.classList.remove(...tones);
    root.classList.add(...(tones = content.tone.split(" ").filter(Boolean)));
    root.classList.toggle("silent", !(content.headline || content.text || content.facts.length));
    root.role = tones.includes("refused") ? "alert" : (root.dataset.role ?? null);
    setText(headline, content.headline);
    setText(sentence, content.text);
    list.replaceChildren(...content.facts.map(fact));
  });
  return root;
}

/** Makes a readout one that a screen reader says when it changes, and that the keys can scroll. */
export function asVerdict(readout) {
  readout.classList.add("verdict");
  readout.role = readout.dataset.role = "status";
  readout.tabIndex = 0;
  return readout;
}
