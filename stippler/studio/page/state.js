// All that the user has chosen. Each change makes a new state, so that it can be undone.

import {form} from "./server.js";

const MOST_UNDOS = 200;
const EMPTY = {
  source: null,  // as the server describes it, without its picture
  values: {},  // by flag, as they would be typed
  mask: null,  // a picture to start from, and the brush's strokes
  profile: null,  // the user's own machine
  others: {},  // the values that were last used for each other kind of source
  edits: {},  // by id, the mask, crop and turn of the last few sources
};
const past = [], future = [], listeners = [];

// Each tab keeps its own, and a new tab starts from the last that any kept. A browser may refuse
// storage, or have no room left, and the page then works on without it.
export function stored(key) {
  try { return JSON.parse(sessionStorage.getItem(key) ?? localStorage.getItem(key)); } catch { return null; }
}

export function store(key, value) {
  try {
    for (const storage of [sessionStorage, localStorage]) storage.setItem(key, JSON.stringify(value));
  } catch { /* as above */ }
}

export let state = {...EMPTY, ...stored("state")};
export let previous = state;
let lastRun = null;

export const onChange = listener => listeners.push(listener);
export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;

function become(next, run = null) {
  [previous, state, lastRun] = [state, next, run];
  store("state", state);
  announce();
}

export function announce() {
  for (const listener of listeners) listener();
}

// `parts` replace those of the state. Returns whether that changed anything.
// Changes of one `run`, as while a number is typed, are undone together.
export function change(parts, run) {
  if (Object.keys(parts).every(key => JSON.stringify(parts[key]) === JSON.stringify(state[key]))) return false;
  if (state.source && !(run && run === lastRun)) past.push(state);
  past.splice(0, past.length - MOST_UNDOS);
  future.length = 0;
  become({...state, ...parts}, run);
  return true;
}

// A value of "" or undefined takes its flag away.
export const withValues = (changes, values = state.values) =>
  Object.fromEntries(Object.entries({...values, ...changes}).filter(([, value]) => (value ?? "") !== ""));

export const setValues = (changes, run) => change({values: withValues(changes)}, run);
export const changedSince = ({values}) =>
  Object.keys({...values, ...state.values}).filter(flag => values[flag] !== state.values[flag]);

export function undo() {
  if (canUndo()) { future.push(state); become(past.pop()); }
}

export function redo() {
  if (canRedo()) { past.push(state); become(future.pop()); }
}

export const machines = () => [...form.machines, ...state.profile ? [state.profile] : []];
export const machine = () => machines().find(each => each.name === state.values["--machine"]);
export const format = () => state.values["--to"] ?? machine()?.format ?? state.source?.format;
export const stem = () => state.source.name.replace(/(.)\.[^.]*$/, "$1");

// A power or a speed that suited one machine may ruin the work on another, so they do not carry over.
// Nor does a size between a sheet, a mug and an egg, on which it means different things.
export function chooseMachine(name, profile = state.profile) {
  const [before, next] = [machine(), [...form.machines, profile].find(each => each?.name === name)];
  const stale = form.controls.filter(each => [before?.format, next?.format].includes(each.format)).map(each => each.flag);
  if ((before?.manifold || next?.manifold) && before?.name !== name && !state.source.origin) stale.push("--size", "--page");
  const cleared = Object.fromEntries(stale.map(flag => [flag, ""]));
  return change({profile, values: withValues({...cleared, "--to": "", "--machine": name})});
}
