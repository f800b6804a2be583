// Painting out what is not to be drawn. The strokes are kept, and become a picture for --mask.

import {ARROWS, byId, follow, isPressed, make, placeIn, save, toggles, within} from "./dom.js";
import {isPanning, magnification} from "./magnifier.js";
import {chooseFile, picture} from "./opening.js";
import {change, inForce, onChange, state, stem, withValues} from "./state.js";
import {turnOf, unturned} from "./turning.js";

const PIXELS = 2048;  // along the longest side
const TINT = [255, 77, 121];
const KEY_STEP = 0.02;  // of the picture's sides
const canvas = byId("mask"), painter = byId("painter"), ring = painter.firstChild;
let brushAt = [0.5, 0.5];  // as it is seen, after the turn
let wet = null;  // the stroke that is being painted
let shown = {};  // the mask and the source that are on the canvas
let filed = {};  // the last mask that was made a file
let loaded = {};  // the last picture that a mask started from

const blank = ([width, height]) => make("canvas", {width, height}).getContext("2d", {willReadFrequently: true});
const sidesFor = size => size.map(side => Math.max(Math.round(side * PIXELS / Math.max(...size)), 1));

function stroke(pen, {restores, width, places}) {
  Object.assign(pen, {
    globalCompositeOperation: restores ? "destination-out" : "source-over",
    strokeStyle: `rgb(${TINT})`, lineWidth: width * PIXELS, lineCap: "round", lineJoin: "round",
  });
  pen.beginPath();
  for (const [x, y] of places) pen.lineTo(x * pen.canvas.width, y * pen.canvas.height);
  pen.lineTo(places.at(-1)[0] * pen.canvas.width + 0.01, places.at(-1)[1] * pen.canvas.height);  // a dab needs a length
  pen.stroke();
}

// Tinted where it is painted out, and clear elsewhere.
async function rendered(mask, size) {
  const sides = sidesFor(size), pen = blank(sides);
  if (mask?.base) {
    if (loaded.base !== mask.base) loaded = {base: mask.base, image: make("img", {src: mask.base})};
    const {image} = loaded;
    await image.decode();
    const own = [image.naturalWidth, image.naturalHeight], tinted = blank(own);
    tinted.drawImage(image, 0, 0);
    const pixels = tinted.getImageData(0, 0, ...own), {data} = pixels;
    for (let at = 0; at < data.length; at += 4) {
      data[at + 3] = 255 - data[at];
      for (let channel = 0; channel < 3; channel++) data[at + channel] = TINT[channel];
    }
    tinted.putImageData(pixels, 0, 0);
    pen.drawImage(tinted.canvas, 0, 0, ...sides);
  }
  for (const each of mask?.strokes ?? []) stroke(pen, each);
  return pen;
}

export const maskName = () => `${stem()}-mask.png`;

// As a PNG that is black where it is painted out, and white elsewhere.
export async function maskFile() {
  if (!state.mask || !state.source.size) return null;
  const {mask, source} = state;
  if (filed.mask !== mask || filed.id !== source.id) filed = {mask, id: source.id, file: asFile(mask, source.size)};
  return filed.file;
}

async function asFile(mask, size) {
  const pen = await rendered(mask, size);
  for (const [globalCompositeOperation, fillStyle] of [["source-in", "#000"], ["destination-over", "#fff"]]) {
    Object.assign(pen, {globalCompositeOperation, fillStyle}).fillRect(0, 0, PIXELS, PIXELS);
  }
  return new Promise(resolve => pen.canvas.toBlob(resolve));
}

async function show() {
  const {mask, source} = state;
  byId("clear-mask").disabled = byId("save-mask").disabled = !mask;
  if (shown.id !== source?.id || (shown.mask && !mask)) byId("restore").ariaPressed = false;
  if (!picture() || (shown.mask === mask && shown.id === source.id)) return;
  shown = {mask, id: source.id};
  const pen = await rendered(mask, source.size);
  if (mask !== state.mask || source.id !== state.source.id) return;
  Object.assign(canvas, {width: pen.canvas.width, height: pen.canvas.height}).getContext("2d").drawImage(pen.canvas, 0, 0);
  if (wet) stroke(canvas.getContext("2d"), wet);
}

function moveBrush(place, paints) {
  const width = byId("brush").value / magnification();  // so that it stays the same on the screen
  brushAt = place;
  Object.assign(ring.style, {
    left: `${100 * place[0]}%`, top: `${100 * place[1]}%`, width: `${width * Math.max(painter.clientWidth, painter.clientHeight)}px`,
  });
  if (!paints) return;
  wet ??= {restores: isPressed(byId("restore")), width, places: []};
  wet.places.push(unturned(place, turnOf(inForce())).map(share => +share.toFixed(4)));
  stroke(canvas.getContext("2d"), {...wet, places: wet.places.slice(-2)});
}

function lift() {
  const done = wet;
  wet = null;
  if (done && (state.mask || !done.restores)) change({mask: {...state.mask, strokes: [...state.mask?.strokes ?? [], done]}});
}

painter.onpointermove = event => moveBrush(placeIn(painter, event), false);
painter.onpointerdown = down => {
  if (down.button || isPanning(down)) return;
  moveBrush(placeIn(painter, down), true);
  follow(down, event => moveBrush(placeIn(painter, event), true), lift);
};
painter.onkeydown = event => {
  const way = ARROWS[event.key];
  if (!way) return;
  event.preventDefault();
  moveBrush(brushAt, event.shiftKey);
  moveBrush(brushAt.map((share, axis) => within(share + KEY_STEP * way[axis] / magnification())), event.shiftKey);
};
painter.onkeyup = event => event.key === "Shift" && lift();
painter.onblur = lift;
addEventListener("settling", lift);
painter.onfocus = () => moveBrush(brushAt, false);
toggles(byId("restore"));
byId("load-mask").onclick = () => chooseFile("mask");
byId("save-mask").onclick = async () => save(maskName(), await maskFile());
byId("clear-mask").onclick = () => change({mask: null, values: withValues({"--background": ""})});
onChange(show);
