// Opening files: the first screen, drops, samples, and which settings carry over to a new source.

import {byId, make} from "./dom.js";
import {address, form, get, getFile, open} from "./server.js";
import {announce, change, chooseMachine, onChange, state, store, stored, withValues} from "./state.js";

const OF_ONE_SOURCE = ["--crop", "--rotate", "--mirror", "--up"];
const KEPT_EDITS = 6;
const pictures = new Map();  // by the source's id; null for one that is no picture
let isChoosing = false, chosenUse = null;

export const isHeld = () => pictures.has(state.source?.id);
export const picture = () => pictures.get(state.source?.id);

function alarm(text) {
  byId("alarm").hidden = !text;
  byId("open-error").textContent = text.replace(/ (with|from) --to (\w+)/, " as $2").replace(/--(?=[a-z])/g, "");
}

function showScreen() {
  const isWelcome = isChoosing || !isHeld();
  byId("welcome").hidden = !isWelcome;
  for (const id of ["settings", "stage", "outcome"]) byId(id).hidden = isWelcome;
  byId("back").hidden = !isHeld();
  byId("open").hidden = isWelcome;
  byId("file-name").textContent = isHeld() ? state.source.name : "";
  document.title = `${isHeld() ? `${state.source.name} – ` : ""}stippler studio`;
}

function choosing(value) {
  isChoosing = value;
  alarm("");
  showScreen();
  byId(value ? "choose" : "open").focus();
}

async function hold({picture: source, ...about}) {
  const image = source ? make("img", {src: source}) : null;
  await image?.decode();
  pictures.set(about.id, image);
  return about;
}

// A photograph's settings suit the next photograph, and a saved line's suit what it was drawn from.
// A file that was open before gets its mask, crop and turn back.
function carriedOver(source) {
  const before = state.source, kind = each => each.origin?.kind ?? each.kind;
  if (before?.id === source.id) return {};
  const ownOf = values => Object.fromEntries(OF_ONE_SOURCE.map(flag => [flag, values?.[flag]]));
  const {[source.id]: own, ...rest} = state.edits, {others} = state;
  const left = before && !before.origin ? [[before.id, {mask: state.mask, values: ownOf(state.values)}]] : [];
  const edits = Object.fromEntries([...Object.entries(rest), ...left].slice(-KEPT_EDITS));
  const byKind = before ? {...others, [kind(before)]: state.values} : others;
  const isOrigin = before?.origin?.name === source.name;
  const values = source.values ?? (isOrigin ? state.values : withValues(ownOf(own?.values), byKind[kind(source)] ?? {}));
  return {values, edits, others: byKind, mask: own?.mask ?? null};
}

// Each returns whether it changed the state.
const USES = {
  async source(about) {
    const source = await hold(about);
    isChoosing = false;
    return change({source, ...carriedOver(source)});
  },
  mask: about => change({mask: {base: about.picture, strokes: []}}),
  profile: about => chooseMachine(about.name, about),
};

async function openFile(file, use = "source", isSample = false) {
  alarm("");
  dispatchEvent(new Event("opening"));
  byId("open-note").textContent = `Opening ${file?.name ?? "the file"}…`;
  let hasChanged = false;
  try {
    hasChanged = await USES[use]({...await open(file, use), isSample});
  } catch (error) {
    alarm(error.message);
  }
  if (!hasChanged) announce();  // the job that this interrupted goes on
  byId("open-note").textContent = "";
}

// A profile, or a slicer's G-code, can only mean a machine.
const openAny = file => openFile(file, /\.(toml|gcode)$/i.test(file.name) && isHeld() ? "profile" : "source");

export function chooseFile(use) {
  chosenUse = use;
  byId("file").click();
}

export const sampleFile = async name => new File([await getFile(`samples/${name}`)], name);

async function openSample(name) {
  try { await openFile(await sampleFile(name), "source", true); } catch (error) { alarm(error.message); }
}

function listen() {
  byId("open").onclick = () => choosing(true);
  byId("dismiss").onclick = () => alarm("");
  byId("back").onclick = () => choosing(false);
  byId("choose").onclick = () => chooseFile();
  byId("file").onchange = ({target}) => {
    const [file] = target.files, use = chosenUse;
    [target.value, chosenUse] = ["", null];  // so that the same file can be chosen again
    if (file) use ? openFile(file, use) : openAny(file);
  };
  const hasFiles = event => event.dataTransfer.types.includes("Files");
  addEventListener("dragover", event => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("dragleave", event => event.relatedTarget || document.body.classList.remove("dropping"));
  addEventListener("drop", event => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    openAny(event.dataTransfer.files[0]);
  });
  addEventListener("paste", ({clipboardData: {files}}) => files.length && openAny(files[0]));
}

// Goes on from the file on the command line, or else from where the user left off.
export async function resume() {
  const isNewRun = stored("run") !== form.run, {source} = state;
  store("run", form.run);
  const held = source && await get(`sources/${source.id}`);
  if (held) await hold(held);
  showScreen();
  if (form.given && (isNewRun || !held)) return openFile();
  if (held) return announce();
  if (source) byId("open-note").textContent = `Open ${source.name} again to go on where you left off.`;
}

byId("samples").append(...form.samples.map(({name, picture: shown}) =>
  make("button", {onclick: () => openSample(name)}, make("img", {src: address(`samples/${shown}`), alt: ""}), name)));
listen();
onChange(showScreen);
