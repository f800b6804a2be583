// Cropping and turning the picture by hand.

import {ARROWS, byId, follow, make, placeIn, within} from "./dom.js";
import {isPanning, onFrameCrop} from "./magnifier.js";
import {picture} from "./opening.js";
import {form} from "./server.js";
import {inForce, onChange, setUnlessUsual, setValues, state} from "./state.js";
import {boxRound, movedBox, turnOf, turned, unturned} from "./turning.js";

const WHOLE = [0, 0, 1, 1];
const SMALLEST = 0.03, KEY_STEP = 0.01;  // of the picture's sides
// Each handle's name, and the edges that it moves.
const HANDLES = {
  "top left": [0, 1], "top": [1], "top right": [2, 1], "right": [2],
  "bottom right": [2, 3], "bottom": [3], "bottom left": [0, 3], "left": [0],
};
const CURSORS = ["nwse", "ns", "nesw", "ew"];
const frame = byId("frame"), outline = byId("crop");
let box = WHOLE;  // as it is seen, after the turn
let kept = WHOLE;  // what the server made of the last crop
let keysTimer = null;

function draw() {
  const [left, top, right, bottom] = box.map(edge => 100 * edge), shape = inForce()["--shape"];
  Object.assign(outline.style, {left: `${left}%`, top: `${top}%`, width: `${right - left}%`, height: `${bottom - top}%`});
  outline.classList.toggle("whole", String(box) === String(WHOLE));
  const aspect = shape === "circle" ? frame.style.getPropertyValue("--aspect") * (right - left) / (bottom - top) : 1;
  Object.assign(outline.firstChild, {hidden: !shape || shape === shapes.default});
  Object.assign(outline.firstChild.style, {width: `${100 / Math.max(aspect, 1)}%`, height: `${100 * Math.min(aspect, 1)}%`});
}

function commit() {
  keysTimer = clearTimeout(keysTimer);
  const edges = movedBox(box, unturned, turnOf(inForce())).map(edge => +(100 * edge).toFixed(1));
  setValues({"--crop": String(edges) === "0,0,100,100" ? "" : edges.map(edge => `${edge}%`).join(",")});
}

// With these edges moved by so much. With none, the whole box moves.
function moved(from, edges, way) {
  if (!edges) return from.map((edge, at) => edge + within(way[at % 2], -from[at % 2], 1 - from[at % 2 + 2]));
  return from.map((edge, at) => {
    const [low, high] = at < 2 ? [0, from[at + 2] - SMALLEST] : [from[at - 2] + SMALLEST, 1];
    return edges.includes(at) ? within(edge + way[at % 2], low, high) : edge;
  });
}

frame.onpointerdown = down => {
  if (down.button || isPanning(down) || down.target.closest("#painter, #picker")) return;
  const from = box, start = placeIn(frame, down), edges = HANDLES[down.target.dataset.handle];
  const startsAnew = !edges && (down.target !== outline || outline.classList.contains("whole"));
  follow(down, event => {
    const now = placeIn(frame, event), anew = boxRound(start, now).map(edge => within(edge));
    const isLarge = Math.min(anew[2] - anew[0], anew[3] - anew[1]) > SMALLEST;
    box = startsAnew ? (isLarge ? anew : from) : moved(from, edges, [now[0] - start[0], now[1] - start[1]]);
    draw();
  }, () => box !== from && commit());
};

outline.onkeydown = event => {
  const way = ARROWS[event.key]?.map(each => each * KEY_STEP * (event.shiftKey ? 5 : 1));
  if (!way) return;
  event.preventDefault();
  box = moved(box, HANDLES[event.target.dataset.handle], way);
  draw();
  clearTimeout(keysTimer);
  keysTimer = setTimeout(commit, 400);
};

function show() {
  if (!picture()) return;
  const turn = turnOf(inForce()), [width, height] = state.source.size, isOnSide = turn.quarters % 2;
  const aspect = isOnSide ? height / width : width / height, text = inForce()["--crop"];
  if (byId("picture").src !== picture().src) byId("picture").src = picture().src;
  frame.style.setProperty("--aspect", aspect);
  Object.assign(byId("turned").style, {
    width: `${isOnSide ? 100 / aspect : 100}%`, height: `${isOnSide ? 100 * aspect : 100}%`,
    transform: `scaleX(${turn.mirror ? -1 : 1}) rotate(${90 * turn.quarters}deg)`,
  });
  // Only the server reads the other ways of writing a crop.
  const isOurs = /^([\d.]+%,){3}[\d.]+%$/.test(text);
  box = movedBox(isOurs ? text.split(",").map(edge => within(parseFloat(edge) / 100)) : text ? kept : WHOLE, turned, turn);
  byId("mirror").ariaPressed = turn.mirror;
  byId("shape").value = inForce()["--shape"] ?? shapes.default;
  byId("uncrop").disabled = !state.values["--crop"];
  draw();
}

export function learnCrop(view) {
  kept = view.kept?.map(edge => within(edge)) ?? WHOLE;
  if (!keysTimer && !frame.matches(":active")) show();
}

function turnBy(way) {
  const {quarters, mirror} = turnOf(inForce()), degrees = 90 * ((quarters + (mirror ? -way : way) + 4) % 4);
  setUnlessUsual("--rotate", String(degrees));
}

const shapes = form.controls.find(each => each.flag === "--shape");
byId("shape").append(...shapes.choices.map(name => new Option(name)));
byId("shape").onchange = ({target: {value}}) => setUnlessUsual("--shape", value);
byId("turn-left").onclick = () => turnBy(-1);
byId("turn-right").onclick = () => turnBy(1);
byId("mirror").onclick = () => setUnlessUsual("--mirror", !inForce()["--mirror"]);
byId("autocrop").onclick = () => setValues({"--crop": "auto"});
byId("face-crop").onclick = () => setValues({"--crop": "face"});
byId("uncrop").onclick = () => setValues({"--crop": ""});
outline.append(...Object.entries(HANDLES).map(([name, edges], place) => {
  const along = (low, high) => `${edges.includes(low) ? 0 : edges.includes(high) ? 100 : 50}%`;
  // Two corners are enough for the keyboard.
  const handle = make("b", {tabIndex: place % 4 ? -1 : 0, role: "button", ariaLabel: `The crop's ${name}. Arrow keys move it.`});
  Object.assign(handle.style, {left: along(0, 2), top: along(1, 3), cursor: `${CURSORS[place % 4]}-resize`});
  handle.dataset.handle = name;
  return handle;
}));
onFrameCrop(() => box);
addEventListener("settling", () => keysTimer && commit());
onChange(show);
