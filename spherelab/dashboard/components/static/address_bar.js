import { element } from "../../../plotting/static/dom.js";

export function renderAddress(model) {
  let asked = 0;
  addEventListener("popstate", ({ state }) => {
    const query = location.search.slice(1);
    model.send_msg({ query, guided: Boolean(state?.guided), request: ++asked });
  });
  let written = null;
  model.follow(null, () => {
    // What the server said before it heard of a Back would cut off the way forward.
    if (model.answered !== asked) return;
    const state = { guided: model.is_guided };
    const hasMoved = written?.asked === asked && written.place !== model.place;
    const write = hasMoved ? "pushState" : "replaceState";
    history[write](state, "", model.query ? `?${model.query}` : location.href);
    written = { asked, place: model.place };
  });
  return element("span");
}
