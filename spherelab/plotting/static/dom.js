/** An element with a class and children. Strings become text, never markup. */
export function element(tag, className = "", ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

export function button(label, className, onClick) {
  const node = element("button", className, label);
  node.type = "button";
  node.addEventListener("click", onClick);
  return node;
}

/** A button that shows the outline `path`, on a grid of 16, and is named by `label`. */
export function iconButton(label, className, path, onClick) {
  const [icon, line] = ["svg", "path"].map((tag) =>
    document.createElementNS("http://www.w3.org/2000/svg", tag),
  );
  icon.setAttribute("viewBox", "0 0 16 16");
  line.setAttribute("d", path);
  icon.append(line);
  const node = button(icon, className, onClick);
  node.title = node.ariaLabel = label;
  return node;
}

/** Tells the page's other components, wherever they are. */
export function announce(name, detail) {
  document.dispatchEvent(new CustomEvent(`spherelab-${name}`, { detail }));
}

/** Sets text only if it differs, which spares the browser a layout. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}
