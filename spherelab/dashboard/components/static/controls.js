import { button, element } from "../../../plotting/static/dom.js";
import { explain, glossary } from "./explanations.js";

/** Puts nodes in order without moving those that stay, so that the focused one keeps focus. */
export function setChildren(root, nodes) {
  for (const child of [...root.children]) if (!nodes.includes(child)) child.remove();
  nodes.forEach((node, index) => {
    if (root.children[index] !== node) root.insertBefore(node, root.children[index] ?? null);
  });
}

const explainControl = (node, { topic, label }, hint) =>
  explain(node, "controls", topic ?? label, label, hint);

/** Only an entry with a sentence of its own is listed in Help. */
const explainChoice = (node, title) =>
  Object.hasOwn(glossary.choices, title) || Object.hasOwn(glossary.terms, title)
    ? explain(node, "choices", title)
    : node;

function container(model, className) {
  const root = element("div", className);
  const nodes = () => model.parts.map((part) => part.node);
  model.follow("children", () => setChildren(root, nodes()));
  return root;
}

function renderAdvanced(model) {
  const summary = explainControl(element("summary", "", model.label), model);
  return element("details", "advanced", summary, container(model, ""));
}

function renderButtons(model) {
  const root = element("div", "control buttons");
  const item = ([value, text, action, swatch]) => {
    const each = button(swatch ? "" : text, "", () => model.send_msg({ value }));
    if (swatch) {
      const line = element("i");
      line.style.background = swatch;
      each.append(line, element("span", "", text), element("b", "", "×"));
    }
    return Object.assign(explain(each, "controls", model.label, text), { ariaLabel: action });
  };
  model.follow("items", () => {
    const focused = [...root.children].indexOf(root.getRootNode().activeElement);
    root.replaceChildren(...model.items.map(item));
    if (focused >= 0) (root.children[focused] ?? root.lastChild)?.focus();
  });
  return Object.assign(root, { role: "group", ariaLabel: model.label });
}

function renderButton(model) {
  const root = button("", "control", () => model.send_msg({}));
  model.follow(["label", "disabled"], () => {
    root.replaceChildren(model.label);
    if (model.detail) root.append(" ", element("small", "", model.detail));
    explainControl(root, model).disabled = model.disabled;
  });
  return root;
}

function renderToggle(model) {
  const input = element("input");
  Object.assign(input, { type: "checkbox", role: "switch" });
  input.addEventListener("change", () => model.send_msg({ value: input.checked }));
  model.follow("value", () => (input.checked = model.value));
  return explainControl(element("label", "control toggle", input, model.label), model);
}

function renderMenu(model) {
  const select = element("select");
  select.ariaLabel = model.label;
  const root = element("label", "control select", element("span", "", model.label), select);
  const option = ([title, value]) => explainChoice(new Option(title, value), title);
  select.addEventListener("change", () => model.send_msg({ value: select.value }));
  model.follow("options", () => select.replaceChildren(...model.options.map(option)));
  model.follow(["options", "value", "disabled"], () => {
    Object.assign(select, { value: model.value, disabled: model.disabled });
    explainControl(root, model, select.selectedOptions[0]?.dataset.explanation);
  });
  return root;
}

function renderChoice(model) {
  const buttons = model.options.map(([title, value]) => {
    const each = explainChoice(
      button(title, "", () => model.send_msg({ value })),
      title,
    );
    model.follow("value", () => (each.ariaPressed = model.value === value));
    return each;
  });
  const root = explainControl(element("div", "control choice", ...buttons), model);
  return Object.assign(root, { role: "group", ariaLabel: model.label });
}

function renderPresets(model) {
  const buttons = model.items.map(([value, title, src]) => {
    const each = button("", "", () => model.send_msg({ value }));
    each.append(Object.assign(new Image(), { src, alt: "" }), element("span", "", title));
    model.follow("value", () => (each.ariaPressed = model.value === value));
    return explainChoice(each, title);
  });
  const root = explainControl(element("div", "control presets", ...buttons), model);
  return Object.assign(root, { role: "group", ariaLabel: model.label });
}

function renderProgress(model) {
  const root = element("progress", "control");
  root.ariaLabel = "Progress";
  model.follow("share", () => (root.value = model.share));
  return root;
}

export const CONTROLS = {
  advanced: renderAdvanced,
  button: renderButton,
  buttons: renderButtons,
  choice: renderChoice,
  group: (model) => container(model, "group"),
  menu: renderMenu,
  presets: renderPresets,
  progress: renderProgress,
  row: (model) => container(model, "control side-by-side"),
  toggle: renderToggle,
};
