// Where a view's pictures go. They come in order of importance, and nothing here knows the view.

const LEAST_BESIDE = 300; // pixels of width for each of two chosen pictures
const LEAST_IN_ROW = 235; // and for each of a row of many
const LEAST_HEIGHT = 250;
const TABLE_WIDTH = 265;
const LEAD_SHARE = { pair: 0.62, other: 0.54 };
const PEEK = 2.2; // Rows in sight where more follow, so that the next one shows its top.

const unitsOf = (item) => (item.shape === "pair" ? 2 : 1);
const isTable = (item) => item.shape === "table";
/** Whether one globe comes first, before too many plots to share a window equally with it. */
const leadsMany = (items) =>
  items[0].shape === "globe" && items.filter((item) => !isTable(item)).length > 3;
const total = (numbers) => numbers.reduce((sum, each) => sum + each, 0);

/** What can be chosen: each picture, and each globe of a pair. A pair needs the width of two. */
export function choicesOf(pictures, width, { scale }) {
  return pictures.flatMap((picture) => {
    const { name, label, shape, members } = picture;
    const alone = members.map(([name, label, only]) => {
      return { picture, name, label, shape: "globe", only };
    });
    const whole = { picture, name, label, shape, only: null };
    return shape === "pair" && width < 1.6 * LEAST_BESIDE * scale ? alone : [whole, ...alone];
  });
}

/** The first choice of each picture. */
const onceEach = (choices) =>
  choices.filter((each, index) => choices.findIndex((c) => c.picture === each.picture) === index);

function leading(items, units) {
  let left = units - unitsOf(items[0]);
  return items.filter((item, index) => !index || (left -= unitsOf(item)) >= 0);
}

/** What the setting `show` asks for, as far as there is room, and whether that is everything. */
export function chosenOf(choices, show, width, look) {
  const all = onceEach(choices);
  const units = look.phone ? 1 : Math.min(Math.floor(width / (LEAST_BESIDE * look.scale)), 3);
  const find = (name) =>
    choices.find((each) => each.name === name) ?? all.find((each) => each.picture.name === name);
  let named = show.split(",").map(find).filter(Boolean);
  if (named.length && onceEach(named).length < named.length) named = [find(named[0].picture.name)];
  if (named.length) return { items: leading(named, units), isAll: false };
  if (show === "all" || !(look.phone || look.present)) return { items: all, isAll: true };
  return { items: leading(all, Math.min(units, 2)), isAll: false };
}

/** One row in a box. A table has a width of its own, unless `even`. */
function rowOf(items, { left, top, width, height }, scale, even = false) {
  const fixed = (item) => (isTable(item) && !even && items.length > 1 ? TABLE_WIDTH * scale : 0);
  const units = total(items.filter((item) => !fixed(item)).map(unitsOf));
  const unit = (width - total(items.map(fixed))) / units;
  return items.map((item) => {
    const box = { item, left, top, width: fixed(item) || unit * unitsOf(item), height };
    left += box.width;
    return box;
  });
}

function rowsOf(items, units) {
  if (!items.length) return [];
  const row = leading(items, units);
  return [row, ...rowsOf(items.slice(row.length), units)];
}

function stack(rows, heights, box, scale, even) {
  return rows.flatMap((row, index) => {
    const top = total(heights.slice(0, index));
    return rowOf(row, { ...box, top, height: heights[index] }, scale, even);
  });
}

/** A globe as tall as the window. Beside it lie one wide picture and a row, and the rest below. */
function besideGlobe([globe, wide, ...others], box, scale) {
  const least = LEAST_IN_ROW * scale;
  const columns = box.width >= 4 * least ? 2 : 1;
  const width = Math.min(box.height, box.width - columns * least);
  const beside = [[wide], ...rowsOf(others.slice(0, columns), columns)];
  const below = rowsOf(others.slice(columns), Math.floor(box.width / least));
  const halves = (rows) => rows.map(() => box.height / 2);
  return [
    ...rowOf([globe], { ...box, width }, scale),
    ...stack(beside, halves(beside), { ...box, left: width, width: box.width - width }, scale),
    ...stack([[], ...below], [box.height, ...halves(below)], box, scale),
  ];
}

/** In a wide window: the first pictures large, and the others in a row below or beside. */
function spread(items, box, { scale }) {
  const least = LEAST_HEIGHT * scale;
  const height = Math.max(box.height, 2 * least);
  const [first, second, ...others] = items;
  if (unitsOf(first) === 1 && items.filter((item) => !isTable(item)).length === 3) {
    const half = { ...box, width: box.width / 2, height };
    const beside = { ...half, left: half.width };
    const rest = stack([[second], others], [height / 2, height / 2], beside, scale);
    return [...rowOf([first], half, scale), ...rest];
  }
  if (leadsMany(items)) return besideGlobe(items, { ...box, height }, scale);
  const lead = leading(items, 2);
  if (items[lead.length + 1] && isTable(items[lead.length])) lead.push(items[lead.length]);
  const rows = rowsOf(items.slice(lead.length), Math.floor(box.width / (LEAST_IN_ROW * scale)));
  const below = Math.max(least, height * (1 - (LEAD_SHARE[first.shape] ?? LEAD_SHARE.other)));
  return stack([lead, ...rows], [height - below, ...rows.map(() => below)], box, scale);
}

/** A box for each chosen item. What does not fit lies below, to be scrolled to. */
export function arrange({ items, isAll }, width, height, look) {
  const box = { left: 0, top: 0, width, height };
  if (!isAll) return rowOf(items, box, look.scale);
  if (look.wide) return spread(items, box, look);
  const units = width < 1.6 * LEAST_BESIDE * look.scale ? 1 : 2;
  const isLarge = (item) => item.shape === "pair" || (item === items[0] && leadsMany(items));
  const [first, ...rest] = items;
  const rows = leadsMany(items) ? [[first], ...rowsOf(rest, units)] : rowsOf(items, units);
  const least = 1.1 * LEAST_HEIGHT * look.scale;
  const each = Math.max(least, height / (height / rows.length < least ? PEEK : rows.length));
  const heights = rows.map(([item]) => (isLarge(item) ? Math.max(each, width / 2) : each));
  return stack(rows, heights, box, look.scale, true);
}

/** The chosen items that a wide window has no room for, without scrolling. */
export function overflowOf(chosen, width, height, look) {
  if (!chosen.isAll || !look.wide || look.present) return [];
  const bottom = Math.max(height, 2 * LEAST_HEIGHT * look.scale);
  const below = arrange(chosen, width, height, look).filter(({ top }) => top > bottom - 1);
  return below.map(({ item }) => item);
}
