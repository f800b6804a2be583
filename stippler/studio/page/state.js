// All that the user has chosen. Each change makes a new state, so that it can be undone.

import {form} from "./server.js";

const MOST_UNDOS = 200;
const EMPTY = {
  source: null,  // as the server describes it, without its picture
  values: {},  // by flag, as they would be typed
  mask: null,  // a picture to start from, and the brush's strokes
  profile: null,  // the user's own machine
  others: {},  // the values that were last used for each other kind of source
};
const past = [], future = [], listeners = [];

// A browser may refuse storage, or have no room left. The page then works on without it.
export function stored(key) {
  try { return JSON.parse(localStorage.getItem(key)); } catch { return null; }
}

export function store(key, value) {
  try { localStorage.setItem(key, JSON.stringify(value)); } catch { /* as above */ }
}

export let state = {...EMPTY, ...stored("state")};
export let lastChanged = [];  // flags

export const onChange = listener => listeners.push(listener);
export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;

function become(next) {
  const flags = new Set([...Object.keys(state.values), ...Object.keys(next.values)]);
  lastChanged = [...flags].filter(flag => state.values[flag] !== next.values[flag]);
  state = next;
  store("state", state);
  announce();
}

export function announce() {
  for (const listener of listeners) listener();
}

// `parts` replace those of the state. Returns whether that changed anything.
export function change(parts) {
  if (Object.keys(parts).every(key => JSON.stringify(parts[key]) === JSON.stringify(state[key]))) return false;
  if (state.source) past.push(state);
  past.splice(0, past.length - MOST_UNDOS);
  future.length = 0;
  become({...state, ...parts});
  return true;
}

// A value of "" or undefined takes its flag away.
export const withValues = (changes, values = state.values) =>
  Object.fromEntries(Object.entries({...values, ...changes}).filter(([, value]) => (value ?? "") !== ""));

export const setValues = changes => change({values: withValues(changes)});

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
export function chooseMachine(name, profile = state.profile) {
  const formats = [machine()?.format, [...form.machines, profile].find(each => each?.name === name)?.format];
  const stale = form.controls.filter(each => each.format && formats.includes(each.format)).map(each => [each.flag, ""]);
  return change({profile, values: withValues({...Object.fromEntries(stale), "--to": "", "--machine": name})});
}
