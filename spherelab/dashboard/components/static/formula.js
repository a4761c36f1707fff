import { element } from "../../../plotting/static/dom.js";

const PATIENCE = 1500; // milliseconds for which the pictures may go first
let typesetter = null;

/** Bokeh's MathJax is larger than the rest of the page, so it is fetched last. */
async function loadTypesetter() {
  const bokeh = document.querySelector('script[src*="/bokeh."], script[src*="/bokeh-3."]');
  if (bokeh && !document.querySelector('script[src*="/bokeh-mathjax"]')) {
    await new Promise((go) =>
      (window.requestIdleCallback ?? setTimeout)(go, { timeout: PATIENCE }),
    );
    const script = element("script");
    script.src = bokeh.src.replace(/\/bokeh(?=[^/]*$)/, "/bokeh-mathjax");
    await new Promise((done) => {
      script.onload = script.onerror = done;
      document.head.append(script);
    });
  }
  try {
    return Bokeh.require("models/text/mathjax").tex2svg;
  } catch {
    return (latex) => element("code", "", latex);
  }
}

export function renderFormula(model) {
  const root = element("div", "formula");
  root.role = "math";
  model.follow("latex", async () => {
    const typeset = await (typesetter ??= loadTypesetter());
    const equations = [...model.latex.matchAll(/\\\((.*?)\\\)/gs)].map((match) => match[1]);
    root.ariaLabel = equations.join(" ");
    root.replaceChildren(...equations.map((latex) => typeset(latex, { display: false })));
    for (const picture of root.querySelectorAll("svg")) picture.ariaHidden = true;
  });
  return root;
}
