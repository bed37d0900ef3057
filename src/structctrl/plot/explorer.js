// What follows the reader on the page: names, arrowheads, the tip, and the search.
// Users' words reach the page only as text nodes, or as text on the canvas.

const MOST_NAMES = 1000, FIRST_NAMES = 50, LONGEST_NAME = 40;
const MOST_LINES = 50000, MOST_HEADS = 2500, MOST_RINGS = 250, MOST_LISTED = 30;
const REACH = 12; // How many pixels from a node the pointer may be.
const HINT = "Scroll to zoom, and drag to move. Click a state for its neighbours, " +
  "or the legend to hide a kind.";

const byId = (id) => document.getElementById(id);
const { names, roles, order, x, y, ends, chart } = JSON.parse(byId("facts").textContent);
const folded = names.map((name) => name.toLowerCase());

const views = await Bokeh.embed.embed_item(chart, "chart");
const model = (name) => Bokeh.documents[0].get_model_by_name(name);
const plot = model("plot"), view = views.get_one(plot);
await view.ready;
const tagged = (tag) => plot.renderers.filter((renderer) => renderer.tags[0] === tag);
const pen = document.createElement("canvas").getContext("2d");
pen.font = "12px helvetica";
let chosen = [];

// The view

const frame = () => view.frame.bbox;
const area = () => frame().width * frame().height;
const pixelsPerUnit = () => frame().width / (plot.x_range.end - plot.x_range.start);
const onScreen = (node) => [view.frame.x_scale.compute(x[node]), view.frame.y_scale.compute(y[node])];
const inView = (node) => frame().contains(...onScreen(node));
const extent = (values) => [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];

function lookAt(centreX, centreY, scale) {
  const halfWidth = frame().width / scale / 2, halfHeight = frame().height / scale / 2;
  plot.x_range.setv({ start: centreX - halfWidth, end: centreX + halfWidth });
  plot.y_range.setv({ start: centreY - halfHeight, end: centreY + halfHeight });
}

function lookAtAll() {
  const [left, right] = extent(x), [bottom, top] = extent(y);
  const fit = Math.min((frame().width - 160) / (right - left), (frame().height - 60) / (top - bottom));
  lookAt((left + right) / 2, (bottom + top) / 2, Math.max(Math.min(fit, 2), 0.05));
}

function refresh() {
  const shown = order.filter(inView);
  const room = Math.sqrt(area() / Math.max(shown.length, 1));
  for (const { glyph, data_source, tags: [, scale] } of tagged("nodes")) {
    const least = data_source.get_length() < names.length / 100 ? 7 : 2; // A rare mark stands out.
    glyph.size = { value: scale * Math.min(Math.max(room / 6, least), 10) };
  }
  drawLines(new Set(shown));
  writeNames([...new Set([...chosen.filter(inView), ...shown])]);
}

const segments = (tails, heads) => ({
  x0: tails.map((node) => x[node]), y0: tails.map((node) => y[node]),
  x1: heads.map((node) => x[node]), y1: heads.map((node) => y[node]),
});

// A line shows if one of its ends is in view, since those that only pass by would hide all else.
// Crowded lines fade, have no arrowheads, and past MOST_LINES are only a sample.
function drawLines(shown) {
  const arrows = { x: [], y: [], angle: [], color: [] }, scale = pixelsPerUnit(), back = 11 / scale;
  for (const { name, data_source, glyph } of tagged("lines").filter((each) => each.visible)) {
    const { tails, heads } = ends[name];
    const all = [...tails.keys()].filter((line) => shown.has(tails[line]) || shown.has(heads[line]));
    const lines = all.filter((_, turn) => turn % Math.ceil(all.length / MOST_LINES) === 0);
    const step = (line) => [x[heads[line]] - x[tails[line]], y[heads[line]] - y[tails[line]]];
    const ink = lines.reduce((sum, line) => sum + Math.min(scale * Math.hypot(...step(line)), 400), 1);
    data_source.data = segments(lines.map((line) => tails[line]), lines.map((line) => heads[line]));
    const opacity = Math.min(Math.max(area() / ink / 6, 0.07), 1);
    glyph.line_alpha = { value: opacity };
    for (const line of opacity < 0.4 || lines.length > MOST_HEADS ? [] : lines) {
      const [across, up] = step(line), angle = Math.atan2(up, across);
      if (Math.hypot(across, up) < 2 * back) continue;
      arrows.x.push(x[heads[line]] - back * Math.cos(angle));
      arrows.y.push(y[heads[line]] - back * Math.sin(angle));
      arrows.angle.push(angle - Math.PI / 2);
      arrows.color.push(glyph.line_color.value);
    }
  }
  model("heads").data = arrows;
}

// First come, first served. No name covers another, and only the first few may cover later nodes.
function writeNames(nodes) {
  const written = { x: [], y: [], text: [] }, boxes = [], places = nodes.map(onScreen);
  nodes.slice(0, nodes.length > MOST_NAMES ? FIRST_NAMES : MOST_NAMES).forEach((node, turn) => {
    const name = names[node], [left, middle] = places[turn];
    const text = name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name;
    const right = left + 18 + pen.measureText(text).width;
    const spared = turn < FIRST_NAMES ? places.slice(0, turn) : places;
    if (spared.some(([across, up]) => left + 6 < across && across < right && Math.abs(up - middle) < 9)) return;
    if (boxes.some(([l, r, m]) => left - 6 < r && l < right && Math.abs(m - middle) < 15)) return;
    boxes.push([left - 6, right, middle]);
    written.x.push(x[node]);
    written.y.push(y[node]);
    written.text.push(text);
  });
  model("names").data = written;
}

let waiting;
function refreshSoon() {
  clearTimeout(waiting);
  waiting = setTimeout(refresh, 80);
}

// Words

function element(tag, text) {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

const described = (node) => [element("h2", names[node]), ...roles[node].split("\n").map((role) => element("p", role))];

function listed(nodes) {
  const buttons = nodes.slice(0, MOST_LISTED).map((node) =>
    Object.assign(element("button", names[node]), { onclick: () => visit(node) }));
  const more = nodes.length - MOST_LISTED;
  return more > 0 ? [...buttons, element("p", `and ${more.toLocaleString("en")} more`)] : buttons;
}

// Choosing a node

function neighbours(node, near, far) {
  return Object.entries(ends).filter(([name]) => name !== "offered")
    .flatMap(([, lines]) => lines[far].filter((_, line) => lines[near][line] === node));
}

function ring(nodes) {
  model("found").data = { x: nodes.map((node) => x[node]), y: nodes.map((node) => y[node]) };
}

function join(node, others) {
  model("near").data = segments(others.map(() => node), others);
}

function choose(node) {
  const sides = { "Driven by": neighbours(node, "heads", "tails"), "Drives": neighbours(node, "tails", "heads") };
  const lists = Object.entries(sides).filter(([, nodes]) => nodes.length)
    .flatMap(([heading, nodes]) => [element("h3", heading), ...listed(nodes)]);
  byId("matches").replaceChildren();
  byId("count").textContent = "";
  byId("details").replaceChildren(...described(node), ...lists);
  chosen = [node, ...Object.values(sides).flat()];
  ring([node]);
  join(node, chosen.slice(1));
  refreshSoon();
}

// Go to a node, near enough that its 15 nearest fill the view.
function visit(node) {
  const distances = Float64Array.from(x, (_, other) => Math.hypot(x[other] - x[node], y[other] - y[node]));
  const radius = distances.sort()[Math.min(15, x.length - 1)] || Infinity;
  lookAt(x[node], y[node], Math.max(pixelsPerUnit(), frame().height / 2 / radius));
  choose(node);
}

// Whole names first, then those that start with the text, then those that hold it.
function matching(text) {
  const rank = (node) => (folded[node] === text ? 0 : folded[node].startsWith(text) ? 1 : 2);
  return order.filter((node) => folded[node].includes(text)).sort((a, b) => rank(a) - rank(b));
}

function search() {
  const text = byId("search").value.trim().toLowerCase();
  chosen = text ? matching(text) : [];
  const count = `${chosen.length.toLocaleString("en")} ${chosen.length === 1 ? "match" : "matches"}`;
  byId("count").textContent = text ? count : HINT;
  byId("matches").replaceChildren(...listed(chosen));
  byId("details").replaceChildren();
  ring(chosen.slice(0, MOST_RINGS));
  join(0, []);
  refreshSoon();
}

// The pointer

function nodeAt({ clientX, clientY }) {
  const corner = view.canvas_view.el.getBoundingClientRect();
  const left = clientX - corner.left, top = clientY - corner.top;
  if (!frame().contains(left, top)) return undefined;
  const atX = view.frame.x_scale.invert(left), atY = view.frame.y_scale.invert(top);
  let nearest, least = REACH / pixelsPerUnit();
  for (const node of order) {
    const distance = Math.hypot(x[node] - atX, y[node] - atY);
    if (distance < least) [nearest, least] = [node, distance];
  }
  return nearest;
}

function hover(event) {
  const node = event.buttons ? undefined : nodeAt(event), tip = byId("tip");
  tip.hidden = node === undefined;
  if (tip.hidden) return;
  tip.replaceChildren(...described(node));
  tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 4)}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
}

let pressed;
byId("chart").addEventListener("pointerdown", (event) => { pressed = event; }, true);
byId("chart").addEventListener("pointerup", (event) => {
  const moved = Math.hypot(event.clientX - pressed?.clientX, event.clientY - pressed?.clientY);
  const node = moved < 4 ? nodeAt(event) : undefined;
  if (node !== undefined) choose(node);
}, true);
addEventListener("pointermove", hover, true);
byId("search").addEventListener("input", search);
byId("search").addEventListener("keydown", ({ key }) => {
  if (key === "Enter") byId("matches").firstChild?.click();
});

plot.x_range.change.connect(refreshSoon);
plot.y_range.change.connect(refreshSoon);
for (const lines of tagged("lines")) lines.properties.visible.change.connect(refreshSoon);
// Both axes keep one scale when the window changes, or arrowheads would point astray.
for (const side of [plot.properties.inner_width, plot.properties.inner_height]) {
  side.change.connect(() => setTimeout(() => {
    const middle = ({ start, end }) => (start + end) / 2;
    lookAt(middle(plot.x_range), middle(plot.y_range), pixelsPerUnit());
  }));
}
plot.on_event("reset", lookAtAll);

lookAtAll();
search();
refresh();
document.body.dataset.ready = "true";
