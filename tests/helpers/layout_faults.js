// Lists what is wrong with a page's layout. It measures the page, and knows none of its rules.
(shell) => {
  const faults = [];
  const all = (root) =>
    [...root.querySelectorAll("*")].flatMap((e) => [e, ...(e.shadowRoot ? all(e.shadowRoot) : [])]);
  const parentOf = (e) => e.parentElement ?? e.getRootNode().host;
  const shown = all(shell).filter((e) => e.checkVisibility({ visibilityProperty: true }));
  const nameOf = (e) => (e.ariaLabel || e.textContent || e.className).slice(0, 50);

  for (const e of [document.documentElement, ...shown]) {
    const scrolls = e === document.documentElement || getComputedStyle(e).overflowX === "auto";
    if (scrolls && e.scrollWidth > e.clientWidth + 1) faults.push(`sideways: ${e.className}`);
  }

  for (const e of shown.filter((e) => e.matches(".bk-Figure, .stage"))) {
    const { width, height, left, right } = e.getBoundingClientRect();
    const globes = e.matches(".stage") ? e.parentNode.querySelector(".titles") : null;
    const count = [...(globes?.children ?? [0])].filter((title) => !title.hidden).length;
    const name = e.closest(".picture").dataset.name;
    if (Math.min(width / count, height) < 200) faults.push(`small: ${name}, ${width} × ${height}`);
    if (left < 0 || right > innerWidth + 1) faults.push(`outside: ${name}`);
  }

  for (const e of shown.filter((e) => e.matches("header.top button"))) {
    const { x, y, width, height } = e.getBoundingClientRect();
    const hit = shell.getRootNode().elementFromPoint(x + width / 2, y + height / 2);
    const fits = x >= 0 && x + width <= innerWidth && Math.min(width, height) >= 24;
    if (!fits || !e.contains(hit)) faults.push(`out of reach: ${nameOf(e)}`);
  }

  // A line of text is cut if a box hides part of it, and cannot be scrolled to show that part.
  const lines = [];
  for (const e of shown.filter(
    (e) => e.clientWidth !== 1 && !e.matches("option, textarea, style"),
  )) {
    for (const text of [...e.childNodes].filter(
      (node) => node.nodeType === 3 && node.data.trim(),
    )) {
      const range = new Range();
      range.selectNode(text);
      for (const { left, right, top, bottom } of range.getClientRects()) {
        const slack = (bottom - top) / 5; // A line's box is higher than its letters.
        const line = { left, right, top: top + slack, bottom: bottom - slack, text: text.data };
        for (let box = e; box; box = parentOf(box)) {
          const { overflowX, overflowY, contain, display } = getComputedStyle(box);
          if (display === "contents" || box === document.documentElement) continue;
          const edge = box.getBoundingClientRect();
          for (const [overflow, from, to] of [
            [overflowX, "left", "right"],
            [overflowY, "top", "bottom"],
          ]) {
            if (overflow === "visible" && contain !== "strict") continue;
            const isThere = line.left < line.right && line.top < line.bottom;
            const sticksOut = line[from] < edge[from] - 1 || line[to] > edge[to] + 1;
            if (isThere && sticksOut && overflow !== "auto") faults.push(`cut: ${line.text}`);
            line[from] = Math.max(line[from], edge[from]);
            line[to] = Math.min(line[to], edge[to]);
          }
        }
        lines.push(line);
      }
    }
  }
  for (const e of shown.filter((e) => e.matches(".formula svg, .caption button"))) {
    const line = { ...e.getBoundingClientRect().toJSON(), text: nameOf(e.closest("[aria-label]")) };
    // What is scrolled out of sight overprints nothing.
    for (let box = e; box; box = parentOf(box)) {
      if (getComputedStyle(box).overflowY !== "auto") continue;
      const { top, bottom } = box.getBoundingClientRect();
      [line.top, line.bottom] = [Math.max(line.top, top), Math.min(line.bottom, bottom)];
    }
    lines.push(line);
  }
  const overlap = (a, b, from, to) => Math.min(a[to], b[to]) - Math.max(a[from], b[from]) > 1;
  lines.forEach((a, index) => {
    for (const b of lines.slice(index + 1)) {
      if (overlap(a, b, "left", "right") && overlap(a, b, "top", "bottom")) {
        faults.push(`overprinted: ${a.text} | ${b.text}`);
      }
    }
  });

  // A plot's labels are pixels. They are cut if ink reaches the edge of its canvas, and
  // overprinted if no clear line parts the labels of two ticks.
  for (const view of [...Bokeh.index].filter((view) => view.frame && shown.includes(view.el))) {
    const name = view.el.closest(".picture").dataset.name;
    const { canvas, ctx } = view.canvas_view.primary;
    const ratio = canvas.width / view.el.clientWidth;
    const ink = (...box) => ctx.getImageData(...box).data.some((v, i) => i % 4 === 3 && v > 120);
    const { width, height } = canvas;
    const edges = [ink(0, 0, width, 1), ink(width - 1, 0, 1, height)];
    // Bokeh sets an axis' label flush with the outer edge, so only its two ends can be cut.
    edges.push(ink(0, 0, 1, 2), ink(0, height - 1, 2, 1));
    if (edges.some(Boolean)) faults.push(`cut: a label of ${name}`);
    for (const axis of view.axis_views) {
      const isAcross = axis.dimension === 0;
      const scale = isAcross ? view.frame.x_scale : view.frame.y_scale;
      const places = axis.tick_coords.major[axis.dimension].map((at) => scale.compute(at) * ratio);
      if (places.length < 2 && name !== "ladder") faults.push(`too few ticks: ${name}`);
      const [near, depth] = [(axis.extents.tick + 2) * ratio, axis.extents.tick_label * ratio - 4];
      const { bottom, left } = view.frame.bbox;
      const inked = (at) =>
        isAcross
          ? ink(at, bottom * ratio + near, 1, depth)
          : ink(left * ratio - near, at, -depth, 1);
      const font = parseFloat(axis.model.major_label_text_font_size) * ratio;
      places.slice(1).forEach((place, n) => {
        const [from, to] = [Math.min(place, places[n]), Math.max(place, places[n])];
        const between = Array.from({ length: to - from }, (_, step) => Math.round(from + step));
        if (to - from > font / 2 && between.every(inked))
          faults.push(`overprinted: ${name}'s ticks`);
      });
    }
  }
  return [...new Set(faults)];
};
