import { arrange, choicesOf, chosenOf, overflowOf } from "./arrangement.js";
import { announce, element, iconButton, setText } from "../../../plotting/static/dom.js";
import { claimTouches } from "../../../plotting/static/pointers.js";
import { look, onLook } from "./look.js";
import { PictureList } from "./picture_list.js";
import { asVerdict } from "./readout.js";
import { explain, explainOwn, withTerms } from "./explanations.js";

const DOWNLOAD = "M8 2v8M4.5 7 8 10.5 11.5 7M3 13.5h10";
const CORNERS = "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10";
const SWIPE = 60; // pixels

/** The scene sets `only`, `is_alone` and `fill` on the model. */
export function renderPicture(model) {
  const [body] = model.parts;
  const [title, note] = [element("strong", "headline"), element("span", "text")];
  const save = iconButton("", "bare save", DOWNLOAD, () => announce("export", model.subject));
  const fill = iconButton("", "bare fill", CORNERS, () => model.fill());
  const caption = element(
    "figcaption",
    "caption",
    element("div", "", title, " ", note),
    explainOwn(save, "Download"),
    explainOwn(fill, "Fill the page"),
  );
  const root = element("figure", "picture", caption, element("div", "body", body.node));
  if (model.shape === "table") root.lastChild.tabIndex = 0; // It can scroll.
  model.follow(null, () => {
    Object.assign(root.dataset, { name: model.name, shape: model.shape });
    const name = (root.ariaLabel = model.title || model.label);
    const listed = model.members.length || model.shape === "table" ? model.label : name;
    explain(root, "pictures", model.topic ?? model.label, listed);
    setText(title, model.title);
    setText(note, model.note);
    save.hidden = !model.subject;
    save.ariaLabel = `Download: ${name}`;
    const member = model.members.find(([, , index]) => index === model.only)?.[1];
    fill.ariaLabel = model.is_alone
      ? "Bring the other pictures back"
      : `Fill the page: ${member ?? name}`;
    root.classList.toggle("stale", model.is_stale);
    body.set({ title: name, only: model.only ?? null });
  });
  return root;
}

/** Calls `swiped` with 1 or −1. A globe, a zoomed plot and an input keep their own touches. */
function addSwipes(board, swiped) {
  let start = null;
  claimTouches(board, () => Boolean(start));
  board.addEventListener("pointerdown", (event) => {
    const isFree = event.pointerType === "touch" && !event.target.closest(".stage, .zoomed, input");
    start = isFree && event.isPrimary ? event : null;
  });
  board.addEventListener("pointerup", ({ clientX, clientY }) => {
    const [dx, dy] = start ? [clientX - start.clientX, clientY - start.clientY] : [0, 0];
    if (Math.abs(dx) > Math.max(SWIPE, 2 * Math.abs(dy))) swiped(-Math.sign(dx));
  });
}

class Scene {
  constructor(model) {
    const [formula, verdict, ...pictures] = model.parts;
    Object.assign(this, { model, pictures });
    const heading = element(
      "div",
      "heading",
      element("p", "lede", ...withTerms(model.lede)),
      formula.node,
    );
    const choose = (name) => (name === "all" ? this.toggleAll() : this.show(name));
    this.list = new PictureList(choose, (step) => this.turn(step));
    this.board = element("div", "board", ...pictures.map((each) => each.node));
    this.root = element(
      "div",
      "scene",
      heading,
      asVerdict(verdict.node),
      this.list.root,
      this.board,
    );

    const place = () => this.place();
    for (const picture of pictures) picture.on(["visible", "shape"], place);
    model.on("show", () => {
      if (model.show !== this.asked) this.earlier = null; // A link or a step has chosen anew.
      place();
    });
    onLook(place);
    // What is placed can change the board's size, as a scroll bar does, so it waits for a frame.
    new ResizeObserver(() => requestAnimationFrame(place)).observe(this.board);
    addSwipes(this.board, (step) => this.chosen.isAll || this.turn(step));
    document.addEventListener("spherelab-point-out", (event) => this.pointOut(event.detail));
    document.addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || !this.board.clientWidth) return;
      if (!this.root.getRootNode().querySelector(":is(dialog[open], :popover-open)"))
        this.bringBack();
    });
  }

  /** A presentation remembers its two pictures, to which no one button leads. */
  show(show) {
    const { items, isAll } = this.chosen;
    if (show === this.model.show) return;
    if (look.present && !isAll && items.length > 1) this.earlier = this.model.show;
    this.asked = show;
    this.model.set({ show });
    this.model.send_msg({ show });
  }

  /** Brings the picture `name` into sight, and frames it for a moment. */
  pointOut(name) {
    if (!this.board.clientWidth) return;
    const choice = this.choices.find((each) => each.name === name);
    const picture = choice?.picture ?? this.pictures.find((each) => each.name === name);
    if (!picture) return;
    if (!this.chosen.items.includes(choice)) this.show(name);
    const { classList } = picture.node;
    classList.add("pointed-out");
    picture.node.onanimationend = () => classList.remove("pointed-out");
  }

  showAll() {
    this.show(look.phone || look.present ? "all" : "auto");
  }

  bringBack() {
    if (look.present && this.earlier && this.chosen.items.length === 1) this.show(this.earlier);
    else this.showAll();
  }

  toggleAll() {
    if (this.overflow.length && this.model.show !== "all") this.show("all");
    else if (this.chosen.isAll) this.show(this.earlier ?? "auto");
    else this.showAll();
  }

  turn(step) {
    const { choices, chosen } = this;
    const from = choices.indexOf(chosen.items.at(step > 0 ? -1 : 0));
    this.show(choices.at(chosen.isAll ? 0 : (from + step) % choices.length).name);
  }

  place() {
    const { board, model } = this;
    if (!board.clientWidth) return;
    const present = this.pictures.filter((each) => each.visible);
    this.choices = choicesOf(present, board.clientWidth, look);
    const chosen = (this.chosen = chosenOf(this.choices, model.show, board.clientWidth, look));
    this.overflow = overflowOf(chosen, board.clientWidth, board.clientHeight, look);
    const hidden = model.show === "all" ? [] : this.overflow;
    chosen.items = chosen.items.filter((item) => !hidden.includes(item));
    this.list.update(this.choices, chosen, this.overflow, hidden.length > 0);
    const boxes = arrange(chosen, board.clientWidth, board.clientHeight, look);
    for (const picture of this.pictures) {
      const { item, ...box } = boxes.find((each) => each.item.picture === picture) ?? {};
      picture.node.classList.toggle("placed", Boolean(item));
      if (!item) continue;
      for (const [side, size] of Object.entries(box)) {
        picture.node.style[side] = `${Math.floor(size)}px`;
      }
      const is_alone = chosen.items.length === 1;
      const fill = () => (is_alone ? this.bringBack() : this.show(item.name));
      picture.set({ only: item.only, is_alone, fill });
    }
  }
}

export const renderScene = (model) => new Scene(model).root;
