import { announce, button, element, iconButton } from "../../../plotting/static/dom.js";

const MENUS = { lesson: "Lessons", figure: "Gallery" };
const MOON = "M13.5 9.5A5.8 5.8 0 0 1 6.5 2.5a5.8 5.8 0 1 0 7 7Z";
const SCREEN = "M1.5 2.5h13v8.5h-13ZM8 11v2.5M5 14h6";

function menu(kind, entries, choose) {
  const list = element("div", "menu");
  list.popover = "auto";
  for (const [name, title, detail] of entries) {
    const entry = button(title, "", () => {
      list.hidePopover();
      choose(kind, name);
    });
    entry.append(element("small", "", detail));
    list.append(entry);
  }
  const opener = element("button", "", MENUS[kind]);
  opener.popoverTargetElement = list;
  return [opener, list];
}

export function render({ model }) {
  const choose = (kind, value) => model.send_msg({ kind, value });
  const theme = iconButton("Dark theme", "", MOON, () =>
    choose("theme", model.look.dark ? "light" : "dark"),
  );
  const present = iconButton("Presentation mode", "", SCREEN, () =>
    choose("present", model.look.scale > 1 ? "off" : "on"),
  );
  // Both properties are inherited, so they reach into every component.
  const update = () => {
    const { dark, scale } = model.look;
    const { style } = document.documentElement;
    style.setProperty("--scheme", dark ? "dark" : "light");
    style.setProperty("--type", scale);
    theme.ariaPressed = dark;
    present.ariaPressed = scale > 1;
    announce("look");
  };
  model.on("look", update);
  update();
  const narrow = matchMedia("(width < 1250px)");
  const measure = () => model.listening && (model.narrow = narrow.matches);
  narrow.addEventListener("change", measure);
  model.on("listening", measure);
  measure();
  const menus = Object.entries(model.menus).flatMap((each) => menu(...each, choose));
  return element("div", "tools", ...menus, theme, present);
}
