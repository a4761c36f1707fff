import { button, element, setText } from "../../../plotting/static/dom.js";

/** Puts nodes in order without moving those that stay, so that the focused one keeps focus. */
export function setChildren(root, nodes) {
  for (const child of [...root.children]) if (!nodes.includes(child)) child.remove();
  nodes.forEach((node, index) => {
    if (root.children[index] !== node) root.insertBefore(node, root.children[index] ?? null);
  });
}

function container(model, className) {
  const root = element("div", className);
  const nodes = () => model.parts.map((part) => part.node);
  model.follow("children", () => setChildren(root, nodes()));
  return root;
}

function renderAdvanced(model) {
  return element("details", "advanced", element("summary", "", model.label), container(model, ""));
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
    return Object.assign(each, { title: action, ariaLabel: action });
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
    setText(root, model.label);
    root.disabled = model.disabled;
  });
  return root;
}

function renderToggle(model) {
  const input = element("input");
  Object.assign(input, { type: "checkbox", role: "switch" });
  input.addEventListener("change", () => model.send_msg({ value: input.checked }));
  model.follow("value", () => (input.checked = model.value));
  return element("label", "control toggle", input, model.label);
}

function renderMenu(model) {
  const select = element("select");
  select.ariaLabel = model.label;
  select.addEventListener("change", () => model.send_msg({ value: select.value }));
  model.follow("options", () =>
    select.replaceChildren(...model.options.map((each) => new Option(...each))),
  );
  model.follow(["options", "value", "disabled"], () =>
    Object.assign(select, { value: model.value, disabled: model.disabled }),
  );
  return element("label", "control select", element("span", "", model.label), select);
}

function renderChoice(model) {
  const buttons = model.options.map(([title, value]) => {
    const each = button(title, "", () => model.send_msg({ value }));
    model.follow("value", () => (each.ariaPressed = model.value === value));
    return each;
  });
  const root = element("div", "control choice", ...buttons);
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
  progress: renderProgress,
  row: (model) => container(model, "control side-by-side"),
  toggle: renderToggle,
};
