// Zooming and panning the picture that is being cropped or painted out.

import {byId, follow, isPressed, placeIn, toggles, within} from "./dom.js";
import {onChange, state} from "./state.js";

const MOST = 24;
const CROP_SHARE = 0.85;  // of the pane, which a crop fills when it is brought into view
const editor = byId("editor"), frame = byId("frame");
let zoom = 1, middle = [0.5, 0.5];  // the place on the picture that is in the middle of the pane
let shown = null;

export const magnification = () => zoom;
export const isPanning = down => down.button === 1 || down.button === 2 || isPressed(byId("pan"));

function look(nextZoom, nextMiddle) {
  zoom = within(nextZoom, 1, MOST);
  middle = nextMiddle.map(share => zoom === 1 ? 0.5 : within(share));
  frame.style.setProperty("--zoom", zoom);
  frame.style.translate = middle.map(share => `${-100 * share}%`).join(" ");
  byId("pan").disabled = zoom === 1;
  if (zoom === 1) byId("pan").ariaPressed = false;
}

// The place `about` stays where it is on the screen.
function zoomBy(factor, about = middle) {
  const allowed = within(zoom * factor, 1, MOST) / zoom;
  look(zoom * allowed, about.map((share, axis) => share + (middle[axis] - share) / allowed));
}

// `box` gives the crop's edges, as they are seen.
export function onFrameCrop(box) {
  byId("to-crop").onclick = () => {
    const [left, top, right, bottom] = box();
    const fits = Math.min(editor.clientWidth / frame.clientWidth / (right - left), editor.clientHeight / frame.clientHeight / (bottom - top));
    look(zoom * CROP_SHARE * fits, [(left + right) / 2, (top + bottom) / 2]);
  };
}

editor.addEventListener("wheel", event => {
  event.preventDefault();
  zoomBy(Math.exp(-event.deltaY / (event.deltaMode ? 15 : event.ctrlKey ? 200 : 500)), placeIn(frame, event));
}, {passive: false});
editor.onpointerdown = down => {
  if (!isPanning(down)) return;
  const held = placeIn(frame, down);
  follow(down, event => look(zoom, placeIn(frame, event).map((share, axis) => middle[axis] + held[axis] - share)));
};
editor.oncontextmenu = event => event.preventDefault();
editor.onkeydown = event => {
  const factor = {"+": 1.5, "=": 1.5, "-": 1 / 1.5, "0": 0}[event.key];
  if (factor === undefined || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  zoomBy(factor);
};
byId("magnify").onclick = () => zoomBy(1.5);
byId("reduce").onclick = () => zoomBy(1 / 1.5);
toggles(byId("pan"));
onChange(() => {
  const now = String([state.source?.id, state.values["--rotate"], state.values["--mirror"]]);
  if (now !== shown) look(1, middle);
  shown = now;
});
