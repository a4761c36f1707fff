import { element } from "../../../plotting/static/dom.js";

const WIDTHS = [
  ["", "To suit the figure"],
  ["single", "One column, 85 mm"],
  ["medium", "One and a half columns, 130 mm"],
  ["double", "Two columns, 175 mm"],
];
const SIZES = ["1280x720", "1920x1080", "2048x2048", "3840x2160", "4096x4096"];

/** Replaces a menu's entries, and keeps its choice if that is still among them. */
function fill(select, entries) {
  const chosen = select.value;
  select.replaceChildren(...entries.map(([value, label]) => new Option(label, value)));
  if (entries.some(([value]) => value === chosen)) select.value = chosen;
}

/** The choices of an export. The server says which there are, and checks what is typed. */
export class ExportForm {
  /** `askSize` is called when the size of the file is wanted. */
  constructor(askSize) {
    this.askSize = askSize;
    this.root = element("form");
    this.controls = {};
    this.subjects = [];
    this.add("subject", "What", "select");
    this.add("product", "As", "select");
    this.add("format", "Format", "select");
    fill(this.add("width", "Width", "select"), WIDTHS);
    const sizes = element("datalist", "", ...SIZES.map((size) => new Option(size)));
    sizes.id = "sizes";
    this.root.append(sizes);
    const size = this.add("size", "Pixels", "input");
    size.placeholder = "To suit the globes, or width x height";
    size.setAttribute("list", sizes.id);
    this.add("count", "Pictures", "input").placeholder = "The usual number";
    this.add("legend", "Legend and labels", "checkbox").checked = true;
    this.add("transparent", "Transparent background", "checkbox");
    this.add("slider", "Slider", "select");
    this.add("second", "And", "select");
    this.add("stops", "Stops", "input").placeholder = "The usual number for each slider";
    this.size = Object.assign(element("p", "estimate"), { role: "status" });
    this.root.append(this.size);
    this.root.addEventListener("change", () => this.update());
  }

  add(name, label, kind) {
    const tick = kind === "checkbox";
    const control = tick ? element("input") : element(kind, "box");
    if (tick) control.type = kind;
    control.ariaLabel = label;
    this.root.append(element("label", "", ...(tick ? [control, label] : [label, control])));
    return (this.controls[name] = control);
  }

  offer(subjects, wanted) {
    this.subjects = subjects;
    const { subject } = this.controls;
    fill(
      subject,
      subjects.map(({ key, label }) => [key, label]),
    );
    // An open figure of the gallery comes first.
    if (wanted) subject.value = wanted === "figure" ? subjects[0].key : wanted;
    if (!subject.value) subject.selectedIndex = 0;
    this.update();
  }

  update() {
    const { subject, product, format, ...options } = this.controls;
    const { kinds } = this.subjects.find(({ key }) => key === subject.value);
    fill(
      product,
      kinds.map(({ key, label }) => [key, label]),
    );
    product.parentNode.hidden = kinds.length === 1;
    const { formats, fields, sliders } = kinds.find(({ key }) => key === product.value);
    fill(format, formats);
    for (const [name, control] of Object.entries(options)) {
      control.parentNode.hidden = !fields.includes(name) || format.value === "csv";
    }
    fill(options.slider, sliders);
    const others = sliders.filter(([name]) => name !== options.slider.value);
    fill(options.second, [["", "No second slider"], ...others]);
    this.size.hidden = !fields.includes("stops");
    if (this.size.hidden) return;
    this.showSize({ text: "Working out the size…" });
    this.askSize();
  }

  showSize({ text, refused }) {
    this.size.textContent = text;
    this.size.classList.toggle("problem", Boolean(refused));
  }

  values() {
    const text = (control) =>
      control.type === "checkbox" ? (control.checked ? "on" : "off") : control.value;
    return Object.fromEntries(Object.entries(this.controls).map(([name, c]) => [name, text(c)]));
  }
}
