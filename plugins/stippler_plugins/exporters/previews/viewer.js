"use strict";
const scene = JSON.parse(document.getElementById("scene").textContent);
const canvas = document.querySelector("canvas"), pen = canvas.getContext("2d");
const slider = document.getElementById("done"), button = document.getElementById("play");
const trueView = document.getElementById("true-view"), ticks = [...document.querySelectorAll("aside input")];
const dimension = scene.size.length, solid = dimension === 3;
const SHEETS = 24, WIDTH_STEP = 1.03, PLAY_SECONDS = 30, WIRE = [150, 78, 34];
const UNTICKED = 0.1, TAG = 9;  // the strength of the other pieces; the radius of a joint's number
const home = {azimuth: 0.61, elevation: 0.35, zoom: 1, x: 0, y: 0};
let view = {...home}, playing = false, lastFrame = 0, queued = false, drag = null;

const bytes = text => Uint8Array.from(atob(text), letter => letter.charCodeAt(0));
const rgb = colour => [1, 3, 5].map(at => parseInt(colour.slice(at, at + 2), 16));
const stock = rgb(scene.background), dark = stock[1] < 128;

// Each segment is [start, end, nib, length drawn before it]; a dot has equal ends.
// Segments that share a nib, which is a colour and a width, are painted together.
const segments = [];
let total = 0;
for (const [piece, layer] of scene.layers.entries()) {
  const points = new Float32Array(bytes(layer.points).buffer), tints = layer.tints && bytes(layer.tints);
  const point = index => points.subarray(dimension * index, dimension * (index + 1));
  const plain = solid && scene.layers.length === 1 && !ticks.length ? WIRE : rgb(layer.colour);
  const widths = layer.widths && new Float32Array(bytes(layer.widths).buffer), nibs = new Map();
  const nibFor = width => {
    const size = Math.round(Math.log(width / scene.width) / Math.log(WIDTH_STEP));
    if (!nibs.has(size)) nibs.set(size, {colour: plain, piece, width: scene.width * WIDTH_STEP ** size});
    return nibs.get(size);
  };
  let first = 0;
  for (const count of layer.counts) {
    for (let index = first + (count > 1); index < first + count; index++) {
      const before = Math.max(index - 1, first), start = point(before), end = point(index);
      const width = widths ? (widths[before] + widths[index]) / 2 : scene.width;
      const nib = tints ? {colour: tints.subarray(3 * index, 3 * index + 3), width} : nibFor(width);
      segments.push([start, end, nib, total]);
      total += Math.hypot(...end.map((value, axis) => value - start[axis])) || scene.width;
    }
    first += count;
  }
}
const strutNib = {colour: WIRE, width: scene.strutWidth};
for (const [start, end] of scene.struts) segments.push([start, end, strutNib, total]);

function projection() {
  const [width, height, depth = 0] = scene.size, reach = Math.hypot(width, height, depth);
  const fit = solid ? 1.1 * Math.min(canvas.width, canvas.height) / reach
                    : 0.96 * Math.min(canvas.width / width, canvas.height / height);
  const scale = fit * view.zoom, left = canvas.width / 2 + view.x, top = canvas.height / 2 + view.y;
  const ca = Math.cos(view.azimuth), sa = Math.sin(view.azimuth);
  const ce = Math.cos(view.elevation), se = Math.sin(view.elevation);
  return [scale, point => {
    const x = point[0] - width / 2, y = point[1] - height / 2;
    if (!solid) return [left + scale * x, top - scale * y, 1];
    const z = point[2] - depth / 2, away = y * ca - x * sa;
    const nearness = Math.min(Math.max(0.5 + 1.5 * (z * se - away * ce) / reach, 0), 1);
    return [left + scale * (x * ca + y * sa), top - scale * (away * se + z * ce), nearness];
  }];
}

// Each joint's number, the nearest on top. Piece n runs from joint n to the next.
function paintJoints(project, isShown) {
  const count = scene.joints.length, radius = TAG * devicePixelRatio;
  const tags = scene.joints.map((place, joint) => [...project(place), joint])
    .filter(([, , , joint]) => isShown(joint) || isShown((joint + count - 1) % count));
  Object.assign(pen, {globalCompositeOperation: "source-over", font: `${1.25 * radius}px system-ui, sans-serif`,
                      textAlign: "center", textBaseline: "middle", lineWidth: devicePixelRatio});
  for (const [x, y, nearness, joint] of tags.sort((a, b) => a[2] - b[2])) {
    pen.strokeStyle = nearness < 0.5 ? "#888" : "#222";
    pen.fillStyle = "#fff";
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
    pen.fillStyle = pen.strokeStyle;
    pen.fillText(joint + 1, x, y);
  }
}

function paint() {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const [scale, project] = projection(), drawn = slider.value * total;
  pen.fillStyle = scene.background;
  const corner = solid ? [0, 0] : project([0, scene.size[1]]);
  pen.fillRect(corner[0], corner[1], ...(solid ? [canvas.width, canvas.height] : scene.size.map(side => side * scale)));

  // Far sheets are painted first and paler, which is all the depth that a wire needs.
  const sheets = Array.from({length: SHEETS + 1}, () => new Map());
  let tool = null;
  for (const [start, end, nib, before] of segments) {
    if (before > drawn) break;
    const from = project(start);
    tool = project(end);
    const sheet = sheets[Math.round(tool[2] * SHEETS)];
    if (!sheet.has(nib)) sheet.set(nib, []);
    sheet.get(nib).push(from[0], from[1], tool[0] + 0.01, tool[1]);
  }
  pen.lineCap = "round";
  if (!solid && scene.layers.length > 1) pen.globalCompositeOperation = dark ? "screen" : "multiply";
  const isChoosing = ticks.some(tick => tick.checked), isShown = piece => !isChoosing || ticks[piece]?.checked;
  const paintSheets = shown => sheets.forEach((sheet, level) => sheet.forEach((ends, {colour, width, piece}) => {
    if (Boolean(isShown(piece)) !== shown) return;
    pen.lineWidth = width * scale;
    // The true view tells depth by shade alone, so the far side stays as strong as the near.
    const isTrue = trueView.checked || isChoosing, shade = isTrue ? 0.55 + 0.45 * level / SHEETS : 1;
    const strength = !shown ? UNTICKED : isTrue ? 1 : 0.12 + 0.88 * (level / SHEETS) ** 1.3;
    pen.strokeStyle = `rgb(${Array.from(colour, (value, c) => stock[c] + (value * shade - stock[c]) * strength)})`;
    pen.beginPath();
    for (let at = 0; at < ends.length; at += 4) {
      pen.moveTo(ends[at], ends[at + 1]);
      pen.lineTo(ends[at + 2], ends[at + 3]);
    }
    pen.stroke();
  }));
  paintSheets(false);
  paintSheets(true);
  if (tool && slider.value < 1) {
    Object.assign(pen, {globalCompositeOperation: "source-over", fillStyle: "#e0202a"});
    pen.beginPath();
    pen.arc(tool[0], tool[1], Math.max(5 * devicePixelRatio, pen.lineWidth), 0, 2 * Math.PI);
    pen.fill();
  }
  paintJoints(project, isShown);
}

function frame(now) {
  queued = false;
  if (playing) slider.value = +slider.value + Math.max(now - lastFrame, 0) / 1000 / PLAY_SECONDS;
  lastFrame = now;
  playing &&= slider.value < 1;
  button.textContent = playing ? "Pause" : "Play";
  paint();
  if (playing) update();
}

function update() {
  if (!queued) requestAnimationFrame(frame);
  queued = true;
}

button.onclick = () => {
  playing = !playing;
  if (playing && slider.value >= 1) slider.value = 0;
  lastFrame = performance.now();
  update();
};
canvas.onpointerdown = event => { drag = event; };
onpointerup = onpointercancel = () => { drag = null; };
onpointermove = event => {
  if (!drag) return;
  const x = event.clientX - drag.clientX, y = event.clientY - drag.clientY;
  drag = event;
  if (solid && !event.shiftKey) {
    view.azimuth -= x / 150;
    view.elevation = Math.min(Math.max(view.elevation + y / 150, -Math.PI / 2), Math.PI / 2);
  } else {
    view.x += x * devicePixelRatio;
    view.y += y * devicePixelRatio;
  }
  update();
};
canvas.onwheel = event => {
  event.preventDefault();
  const factor = Math.min(Math.max(view.zoom * Math.exp(-event.deltaY / 500), 0.2), 200) / view.zoom;
  view.zoom *= factor;
  view.x += (event.offsetX * devicePixelRatio - canvas.width / 2 - view.x) * (1 - factor);
  view.y += (event.offsetY * devicePixelRatio - canvas.height / 2 - view.y) * (1 - factor);
  update();
};
canvas.ondblclick = () => { view = {...home}; update(); };
oninput = onresize = update;
trueView.parentElement.hidden = !solid;
document.getElementById("hint").textContent =
  (solid ? "Drag to orbit, shift-drag to move" : "Drag to move") + ", scroll to zoom, double-click to reset";
paint();
