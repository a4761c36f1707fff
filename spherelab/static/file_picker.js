import { button, element } from "./dom.js";

function inBase64(file) {
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onloadend = () => resolve(reader.result?.split(",").at(-1) ?? "");
    reader.readAsDataURL(new Blob([file], { type: "application/octet-stream" }));
  });
}

export function render({ model }) {
  const input = element("input");
  input.type = "file";
  input.hidden = true;
  input.addEventListener("change", async () => {
    const [file] = input.files;
    if (!file) return;
    const data = file.size && file.size <= model.most_bytes ? await inBase64(file) : "";
    model.send_msg({ kind: "file", name: file.name, size: file.size, data });
    input.value = ""; // So that the same file can be chosen again.
  });
  const choose = button(model.label, "", () => input.click());
  choose.style.width = "100%";
  return element("div", "", choose, input);
}
