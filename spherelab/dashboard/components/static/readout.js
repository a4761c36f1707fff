import { announce, element, iconButton } from "../../../plotting/static/dom.js";

function fact([label, value, colour]) {
  const swatch = element("i");
  swatch.style.background = colour;
  return element("div", "fact", element("dt", "", swatch, label), element("dd", "", value));
}

export function render({ model }) {
  const root = element("div");
  const save = iconButton("Download", "save", "M8 2v8M4.5 7 8 10.5 11.5 7M3 13.5h10", () =>
    announce("export", model.subject),
  );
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
    save.ariaLabel = `Download: ${headline}`;
    if (model.subject) root.append(save);
  };
  model.on(["content", "subject"], update);
  update();
  return root;
}
