import { RENDERERS } from "./components.js";
import { Page } from "./models.js";
import { unpack } from "../../../plotting/static/unpack.js";

export function render({ model }) {
  const page = new Page(RENDERERS, (to, message) => model.send_msg({ to, message }));
  const take = (buffer) => {
    const message = unpack(buffer);
    page.update(message.components, message);
  };
  take(model.opening);
  model.on("msg:custom", take);
  model.send_msg({ listening: true });
  return page.root.node;
}
