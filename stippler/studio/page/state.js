// All that the user has chosen. Each change makes a new state, so that it can be undone.

import {form} from "./server.js";
import {storeState, storedState} from "./storage.js";

const MOST_UNDOS = 200;
const EMPTY = {
  source: null,  // as the server describes it, without its picture
  values: {},  // by flag, as they would be typed
  mask: null,  // a picture to start from, and the brush's strokes
  profiles: {},  // the user's own machines, by name
  others: {},  // the values that were last used for each other kind of source
  otherProfiles: {},  // likewise the own machine, as another may since have taken its name
  texts: {},  // by flag, G-code that came with a saved result, and so may be a stranger's
};
// A line of dots or by the paper's method has none of these, so each side clears the other.
const CLASHES = {"--dots": ["--style", "--length", "--open", "--lift", "--method", "--max-width"], "--method": ["--style"]};
const past = [], future = [], listeners = [];

export let state = {...EMPTY, ...storedState()};
export let previous = state;
let lastRun = null;

export const onChange = listener => listeners.push(listener);
export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;

function become(next, run = null) {
  [previous, state, lastRun] = [state, next, run];
  storeState(state, previous);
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

export function setValues(changes, run) {
  const given = Object.keys(changes).filter(flag => changes[flag]);
  const clash = (one, other) => CLASHES[one]?.includes(other);
  const cleared = Object.keys(state.values).filter(flag => given.some(each => clash(each, flag) || clash(flag, each)));
  return change({values: withValues({...Object.fromEntries(cleared.map(flag => [flag, ""])), ...changes})}, run);
}

// Whatever is being typed or nudged becomes a change now, as the state is about to be replaced or used.
export const settle = () => dispatchEvent(new Event("settling"));

export const changedSince = ({values}) =>
  Object.keys({...values, ...state.values}).filter(flag => values[flag] !== state.values[flag]);

export function undo() {
  settle();
  if (canUndo()) { future.push(state); become(past.pop()); }
}

export function redo() {
  settle();
  if (canRedo()) { past.push(state); become(future.pop()); }
}

export const machines = () => [...form.machines, ...Object.values(state.profiles)];
export const machine = () => machines().find(each => each.name === state.values["--machine"]);
export const format = () => state.values["--to"] ?? machine()?.format ?? state.source?.format;
export const stem = () => state.source.name.replace(/(.)\.[^.]*$/, "$1");

// A power or a speed that suited one machine may ruin the work on another, so they do not carry over.
// Nor does a size between a sheet, a mug and an egg, on which it means different things.
export function chooseMachine(name, profile) {
  const [before, next] = [machine(), profile ?? machines().find(each => each.name === name)];
  const stale = form.controls.filter(each => [before?.format, next?.format].includes(each.format)).map(each => each.flag);
  if ((before?.manifold || next?.manifold) && before?.name !== name && !state.source?.origin) stale.push("--size", "--page");
  const cleared = Object.fromEntries(stale.map(flag => [flag, ""]));
  return change({profiles: {...state.profiles, ...profile && {[name]: profile}}, values: withValues({...cleared, "--to": "", "--machine": name})});
}
