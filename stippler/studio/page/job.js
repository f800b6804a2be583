// Each change cancels the work in hand and asks for the line anew.

import {learnCrop} from "./crop.js";
import {byId} from "./dom.js";
import {maskFile, maskName} from "./mask.js";
import {isHeld, picture, sampleFile} from "./opening.js";
import {clearResult, showProgress, showResult, showState} from "./outcome.js";
import {showBadge, showLine, showSpeeds} from "./preview.js";
import {attached, draw} from "./server.js";
import {complain, learn} from "./settings.js";
import {format, machine, onChange, state} from "./state.js";
import {turnOf} from "./turning.js";

const INTERRUPTED = "A change in another tab of the studio has stopped this work.";
let inHand = null, lastGood = null, shownSource = null, showsDraft = false;

// The order for the server, and the files besides the user's own that the command would read.
async function order() {
  const {source, values, profile} = state, inputs = [], asked = {source: source.id, values: {...values, "--to": format()}};
  if (source.isSample) inputs.push([source.name, () => sampleFile(source.name)]);
  const extras = {
    profile: profile && machine() === profile && [profile.name, new Blob([profile.text])],
    mask: state.mask && [maskName(), await maskFile()],
  };
  for (const [key, file] of Object.entries(extras)) {
    if (!file?.[1]) continue;
    asked[key] = await attached(...file);
    inputs.push([file[0], () => file[1]]);
  }
  return [asked, inputs];
}

function fail(text, canRetry) {
  if (showsDraft) showLine(lastGood);
  showsDraft = false;
  showBadge(lastGood ? "The last good line" : "");
  const isPlaced = !canRetry && complain(text);
  showState("failed", isPlaced ? "Check the marked setting" : "Not drawn", isPlaced ? "" : text);
  byId("retry").hidden = isPlaced;
}

async function redraw() {
  inHand?.abort();
  if (!isHeld()) return;
  const {signal} = inHand = new AbortController();
  const drawnFrom = {source: state.source.id, picture: picture(), turn: turnOf(state.values)};
  let isDone = false;
  if (shownSource !== drawnFrom.source) {
    showLine(lastGood = null);
    clearResult();
    byId("settings").firstElementChild.scrollTop = 0;
  }
  shownSource = drawnFrom.source;
  showState("working", "Drawing…");
  showProgress(0);
  try {
    const [asked, inputs] = await order();
    for await (const {progress, draft, result, files, speeds, error, stopped, died} of draw(asked, signal)) {
      if (progress) showProgress(progress);
      if (draft || result) {
        complain("");
        learn(draft ?? result);
        learnCrop(draft ?? result);
        showsDraft = Boolean(draft);
      }
      if (draft) {
        showLine({...draft, ...drawnFrom});
        showBadge("Draft");
        showState("working", "Drawing the final line…");
      }
      if (result) {
        showLine(lastGood = {...result, ...drawnFrom});
        showResult(result, files, inputs);
        isDone = true;
      }
      if (speeds !== undefined) showSpeeds(lastGood.speeds = speeds);
      if (error && isDone) byId("job-error").textContent = error;  // only the speeds are lost
      else if (!isDone && (error || stopped)) fail(error ?? INTERRUPTED, stopped || died);
    }
  } catch (error) {
    if (!signal.aborted && !isDone) fail(error.message, true);
  }
}

addEventListener("opening", () => {
  inHand?.abort();
  showState("working", "Opening the file…");
});
byId("retry").onclick = redraw;
onChange(redraw);
