import { announce, button, element, iconButton } from "../../../plotting/static/dom.js";

const CROSS = "M4 4l8 8M12 4l-8 8";
const AGAIN = "M3 8a5 5 0 1 0 1.6-3.7M4.5 1.5v3h3";
const REMARKS = {
  own: "",
  changed: "You have changed its settings.",
  away: "The page now has other settings than those that this guide speaks of.",
};

const paragraphs = (className, text) =>
  element("div", className, ...text.split("\n").map((line) => element("p", "", line)));

export function renderGuide(model) {
  const root = element("section", "guide");
  root.ariaLabel = "Guide";
  const send =
    (kind, step = 0) =>
    () =>
      model.send_msg({ kind, step });
  const about = element("span");
  const again = iconButton("Set the controls again", "bare", AGAIN, send("again"));
  const close = iconButton("Close the guide", "bare", CROSS, send("close"));
  const article = element("article");
  Object.assign(article, { ariaLive: "polite", tabIndex: 0 });
  const remark = element("p", "remark");
  const resume = button("Go to its settings", "main resume", send("again"));
  // One button leads through the whole lesson, so it keeps the keyboard's focus.
  let proceed = null;
  const onward = button("", "main", () => proceed());
  const back = button("Back", "", () => send("step", model.content.position[0] - 1)());
  const count = element("span");
  const footer = element("footer", "", back, count, onward);
  root.append(element("header", "", about, again, close), remark, resume, article, footer);

  const lead = (label, action) => {
    onward.textContent = label;
    proceed = action;
  };

  const update = () => {
    const { title, text, question, answer, position } = model.content;
    root.classList.toggle("silent", !position);
    if (!position) return;
    const [step, steps] = position;
    about.textContent = model.content.about;
    article.replaceChildren(element("h2", "", title));
    article.scrollTop = 0;
    if (text) article.append(paragraphs("", text));
    if (question) article.append(paragraphs("question", question));
    back.hidden = !steps;
    back.disabled = step === 1;
    count.textContent = steps ? `${step} of ${steps}` : "";
    const next = () =>
      step < steps
        ? lead("Next", send("step", step + 1))
        : lead(model.ending ?? "Finish", send("close"));
    if (!steps) {
      lead("Download the figure", () => announce("export", "figure"));
    } else if (answer) {
      lead("Show answer", () => {
        article.append(paragraphs("answer", answer));
        article.scrollTop = article.scrollHeight;
        next();
      });
    } else {
      next();
    }
  };
  model.follow("content", update);
  model.follow("standing", () => {
    root.dataset.standing = model.standing;
    remark.textContent = REMARKS[model.standing];
  });
  return root;
}
