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
const needing = (...words) => form.controls.filter(each => each.only.some(word => words.includes(word))).map(each => each.flag);
const CLASHES = {"--dots": needing("line", "growth"), "--method": needing("growth")};
// They belong to the picture, so they stay when another thing is chosen.
const OF_THE_SOURCE = ["--crop", "--rotate", "--mirror", "--up", "--tone", "--gamma", "--white", "--invert", "--background"];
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

export function setUnlessUsual(flag, value) {
  const usual = thing()?.defaults[flag] ?? form.controls.find(each => each.flag === flag).default;
  return setValues({[flag]: value === usual ? "" : value});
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
export const thing = () => form.things.find(each => each.name === state.values["--make"]);
export const usualMachine = () => machine() ?? form.machines.find(each => each.name === thing()?.machine);
// What applies to this file as this thing, before anything is drawn. A saved line may be of no thing.
export const offered = () => state.source?.offers?.[state.values["--make"] ?? ""];
export const inForce = () => ({...thing()?.defaults, ...state.values});
// The empty text stands for all the files of the thing.
export const format = () => state.values["--to"] ?? (thing() ? "" : machine()?.format ?? state.source?.format);
export const ownFormats = () => thing()?.formats.with(0, machine()?.format ?? state.source.machineFormat ?? thing().formats[0]) ?? [];
export const leaderOf = name => form.formats.find(each => each.name === name)?.follows || name;
export const stem = () => state.source.name.replace(/(.)\.[^.]*$/, "$1");

// A power or a speed that suited one machine may ruin the work on another, so they do not carry over.
// Nor does a size between a sheet, a mug and an egg, on which it means different things.
export function chooseMachine(name, profile) {
  const [before, next] = [machine(), profile ?? machines().find(each => each.name === name)];
  const stale = form.controls.filter(each => each.format && [before?.format, next?.format].includes(leaderOf(each.format))).map(each => each.flag);
  if ((before?.manifold || next?.manifold) && before?.name !== name && !state.source?.origin) stale.push("--size", "--page");
  const cleared = Object.fromEntries(stale.map(flag => [flag, ""]));
  // The user's own machine may be for another thing, such as a mug.
  const able = Object.keys(state.source?.offers ?? {}).filter(each => next && canMake(next, each));
  const values = able.length && thing() && !able.includes(thing().name) ? valuesFor(able[0], next) : state.values;
  return change({profiles: {...state.profiles, ...profile && {[name]: profile}}, values: withValues({...cleared, "--to": "", "--machine": name}, values)});
}

// A profile that an older page stored does not list its things.
export const canMake = (chosen, name) => chosen.things?.includes(name) ?? true;

// A thing does not inherit another's settings. The machine stays, with its options, if it can make it.
function valuesFor(name, chosen) {
  const ofMachine = ["--machine", ...form.controls.filter(each => each.format === chosen?.format).map(each => each.flag)];
  const stays = flag => ofMachine.includes(flag) ? chosen && canMake(chosen, name) : OF_THE_SOURCE.includes(flag) || !thing();
  const dropped = ["--to", ...state.source.offers[name].hidden];
  return {...Object.fromEntries(Object.entries(state.values).filter(([flag]) => stays(flag) && !dropped.includes(flag))), "--make": name};
}

// The first answer about a file is undone together with its opening.
export const chooseThing = name => name !== state.values["--make"] && change({values: valuesFor(name, machine())}, state.source.id);
