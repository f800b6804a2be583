// Each change cancels the work in hand and asks for the line anew.

import {learnCrop} from "./crop.js";
import {byId} from "./dom.js";
import {maskFile, maskName} from "./mask.js";
import {isAsking, isHeld, isOpening, picture, sampleFile} from "./opening.js";
import {clearResult, forgetDownload, showProgress, showResult, showState} from "./outcome.js";
import {showBadge, showLine, showSpeeds} from "./preview.js";
import {attached, messages} from "./server.js";
import {complain, learn} from "./settings.js";
import {changedSince, format, inForce, machine, onChange, ownFormats, previous, state} from "./state.js";
import {turnOf} from "./turning.js";

const INTERRUPTED = "A change in another tab of the studio has stopped this work.";
const BROUGHT = "Some of this machine's G-code came with a saved result, so read the file before you run it, unless that was yours.";
let inHand = null, lastGood = null, shownSource = null, showsLastGood = false;

// The order for the server, and the files besides the user's own that the command would read.
async function order() {
  const {source, values} = state, profile = state.profiles[values["--machine"]];
  const inputs = [], asked = {source: source.id, values: {...values, "--to": format()}};
  if (source.isSample) inputs.push([source.name, () => sampleFile(source.name)]);
  const extras = {
    profile: profile && [profile.name, new Blob([profile.text])],
    mask: state.mask && [maskName(), await maskFile()],
  };
  for (const [key, file] of Object.entries(extras)) {
    if (!file?.[1]) continue;
    asked[key] = await attached(...file);
    inputs.push([file[0], () => file[1]]);
  }
  return [asked, inputs];
}

// `isOfFile` if the fault lies in the file or its mask, and in no setting.
function fail(text, {about, canRetry, isOfFile}) {
  if (!showsLastGood) showLine(lastGood);
  showsLastGood = true;
  showBadge(!lastGood ? "" : `The last good line${lastGood.source === shownSource ? "" : `, of ${lastGood.name}`}`);
  const isPlaced = complain(canRetry || isOfFile ? "" : text, about);
  showState("failed", isPlaced ? "Check the marked setting" : "Not drawn", isPlaced ? "" : text);
  byId("retry").hidden = isPlaced || Boolean(isOfFile);
}

// G-code from a saved result stays marked for as long as it is in use.
function broughtWarnings() {
  const written = format() ? [format()] : ownFormats();
  const inUse = Object.keys(state.texts).some(flag => written.some(each => flag.startsWith(`--${each}-`)) && state.values[flag] === state.texts[flag]);
  return inUse || (machine()?.isBrought && written.includes(machine().format)) ? [BROUGHT] : [];
}

async function redraw() {
  inHand?.abort();
  forgetDownload();
  if (!isHeld() || isOpening() || isAsking()) return;
  const {signal} = inHand = new AbortController();
  const drawnFrom = {source: state.source.id, name: state.source.name, picture: picture(), turn: turnOf(inForce())};
  let isDone = false;
  if (shownSource !== drawnFrom.source) {
    showLine(null);
    showsLastGood = false;
    clearResult();
    byId("settings").firstElementChild.scrollTop = 0;
  }
  shownSource = drawnFrom.source;
  showState("working", String(changedSince(previous)) === "--to" && previous.source === state.source ? "Writing the files…" : "Drawing…");
  showProgress(0);
  try {
    const [asked, inputs] = await order();
    for await (const {doing, progress, draft, result, files, download, speeds, error, about, isOfFile, stopped, died} of messages("draw", asked, signal)) {
      if (doing) showState("working", `${doing}…`);
      if (progress) showProgress(progress);
      if (draft || result) {
        complain("");
        learn(draft ?? result);
        learnCrop(draft ?? result);
        showsLastGood = !draft;
      }
      if (draft) {
        showLine({...draft, ...drawnFrom});
        showBadge("Draft");
        showState("working", "Drawing the final line…");
      }
      if (result) {
        showLine(lastGood = {...result, ...drawnFrom});
        showResult({...result, warnings: [...broughtWarnings(), ...result.warnings]}, files, download, inputs);
        isDone = true;
      }
      if (speeds !== undefined) showSpeeds(lastGood.speeds = speeds);
      if (error && isDone) byId("job-error").textContent = error;  // only the speeds are lost
      else if (!isDone && (error || stopped)) fail(error ?? INTERRUPTED, {about, canRetry: stopped || died, isOfFile});
    }
  } catch (error) {
    if (!signal.aborted && !isDone) fail(error.message, {canRetry: true});
  }
}

addEventListener("opening", () => {
  inHand?.abort();
  forgetDownload();
  showState("opening", "Opening the file…");
});
byId("retry").onclick = redraw;
onChange(redraw);
