// The Subject tool. It finds the subject, and a click adds a thing or takes it away. Both give the ordinary mask.

import {ARROWS, byId, placeIn, within} from "./dom.js";
import {isPanning} from "./magnifier.js";
import {maskFile} from "./mask.js";
import {showProgress, showState} from "./outcome.js";
import {attached, messages} from "./server.js";
import {announce, change, inForce, onChange, state, withValues} from "./state.js";
import {turnOf, unturned} from "./turning.js";

const HOW = "Click anything to add it or take it away.";
const KEY_STEP = 0.02;  // of the picture's sides
const picker = byId("picker"), note = byId("subject-note");
let aim = [0.5, 0.5];  // as it is seen, after the turn
let queue = Promise.resolve(), noted = null;

function tell(text, isWarning = false) {
  note.textContent = text;
  note.classList.toggle("warning", isWarning);
}

async function current() {
  const {base, strokes} = state.mask ?? {};
  if (base && !strokes.length) return {name: "mask", data: base.split(",")[1]};
  return state.mask && attached("mask", await maskFile());
}

// With no `place`, it is found anew. With `keeps`, only the model is made ready for clicks.
async function ask(place, keeps) {
  const {id} = state.source, before = state.mask;
  let parts = null;
  dispatchEvent(new Event("opening"));  // the line would be drawn again in any case
  showState("working", "Finding the subject…");
  try {
    for await (const {doing, progress, picture, note: doubt, error} of messages("subject", {source: id, place, mask: place && await current()})) {
      if (doing) showState("working", `${doing}…`);
      if (progress) showProgress(progress);
      if (error) throw new Error(error);
      if (!(picture || doubt) || keeps || state.source.id !== id || state.mask !== before) continue;
      tell(doubt || HOW, Boolean(doubt));
      if (picture) parts = {mask: {base: picture, strokes: []}, values: withValues({"--background": state.values["--background"] ?? "drop"})};
    }
  } catch (error) {
    tell(error.message, true);
  }
  if (!(parts && change(parts))) announce();
}

// Each click works on the mask that the one before it left.
const inTurn = (place, keeps) => queue = queue.then(() => ask(place, keeps));
const click = place => inTurn(unturned(place.map(share => within(share)), turnOf(inForce())));

export const findSubject = () => inTurn(null, Boolean(state.mask));

picker.onpointerdown = down => down.button || isPanning(down) || click(placeIn(picker, down));
picker.onkeydown = event => {
  const way = ARROWS[event.key];
  if (!way && !["Enter", " "].includes(event.key)) return;
  event.preventDefault();
  if (!way) return click(aim);
  aim = aim.map((share, axis) => within(share + KEY_STEP * way[axis]));
  Object.assign(picker.firstChild.style, {left: `${100 * aim[0]}%`, top: `${100 * aim[1]}%`});
};
byId("find-subject").onclick = () => inTurn(null);
onChange(() => {
  if (noted !== state.source?.id) tell(HOW);
  noted = state.source?.id;
});
