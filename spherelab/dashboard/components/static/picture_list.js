import { setChildren } from "./controls.js";
import { button, element, iconButton, setText } from "../../../plotting/static/dom.js";
import { look } from "./look.js";
import { explainOwn } from "./explanations.js";

const ALL = { name: "all", label: "All" };

/** The way to the pictures that are not in sight: a button for each, or on a phone one menu. */
export class PictureList {
  constructor(choose, turn) {
    Object.assign(this, { choose, buttons: new Map() });
    this.menu = Object.assign(element("select", "box"), { ariaLabel: "Picture" });
    this.menu.addEventListener("change", () => choose(this.menu.value));
    this.previous = iconButton("Previous picture", "", "M10 3 5 8l5 5", () => turn(-1));
    this.next = iconButton("Next picture", "", "M6 3l5 5-5 5", () => turn(1));
    this.root = Object.assign(element("div", "strip"), { role: "group", ariaLabel: "Show" });
    for (const each of [this.root, this.menu, this.previous, this.next]) explainOwn(each, "Show");
  }

  /** A wide window that shows what fits lists only its `overflow`, and says if it `isLeftOut`. */
  update(choices, { items, isAll }, overflow, isLeftOut) {
    const chosen = isLeftOut ? [] : isAll ? [ALL] : items;
    const entries = [...(overflow.length ? overflow : choices), ALL];
    this.root.hidden = isAll && !look.phone && !look.present && !overflow.length;
    const parts = look.phone ? this.asMenu(entries, chosen) : this.asButtons(entries, chosen);
    setChildren(this.root, parts);
  }

  asMenu(entries, chosen) {
    const options = entries.map((each, index) => {
      const place = each === ALL ? "" : `${index + 1} of ${entries.length - 1}: `;
      return new Option(place + each.label, each.name);
    });
    const text = options.map((option) => option.text).join("");
    if (text !== this.menu.textContent) this.menu.replaceChildren(...options);
    this.menu.value = chosen[0].name;
    return [this.previous, this.menu, this.next];
  }

  asButtons(entries, chosen) {
    return entries.map((each) => {
      const { name, label } = each;
      if (!this.buttons.has(name))
        this.buttons.set(
          name,
          button(label, "", () => this.choose(name)),
        );
      setText(this.buttons.get(name), label);
      return Object.assign(this.buttons.get(name), { ariaPressed: chosen.includes(each) });
    });
  }
}
