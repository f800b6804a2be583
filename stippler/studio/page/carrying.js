// Which settings carry over to a newly opened source. A photograph's suit the next photograph, and a
// saved line's suit what it was drawn from. A file that was open before gets its mask, crop and turn back.

import {state, withValues} from "./state.js";
import {NO_EDITS, editsOf} from "./storage.js";

export const FIRST_VALUES = {mesh: {"--up": "auto"}};  // for a file that has no edits yet

const kindOf = source => source.origin?.kind ?? source.kind;

// A saved line holds its machine and its G-code texts itself. A picture needs them as settings.
function settingsLeftBy(source) {
  const {values, profile, texts} = state;
  if (!source?.origin) return {values, profile, texts};
  const keepsMachine = values["--machine"] === source.values["--machine"];
  const brought = keepsMachine && source.profile, isKnown = brought && profile?.name === brought.name
    && JSON.stringify(Object.entries(profile.defaults).sort()) === JSON.stringify(Object.entries(brought.defaults).sort());
  return {
    values: {...keepsMachine && source.texts, ...values, ...brought && {"--machine": brought.name}},
    profile: brought && !isKnown ? brought : profile,
    texts: {...texts, ...source.texts},
  };
}

// The parts of the state that change with the source.
export function carriedOver(source) {
  const before = state.source, left = settingsLeftBy(before), edits = editsOf(source);
  // With no source yet, only a machine can have been chosen.
  const others = {...state.others, [before ? kindOf(before) : kindOf(source)]: left.values};
  if (source.values) return {others, values: source.values, mask: null};
  const first = {...NO_EDITS.values, ...FIRST_VALUES[source.kind]}, isOrigin = before?.origin?.name === source.name;
  const values = isOrigin ? left.values : withValues(edits?.values ?? first, others[kindOf(source)] ?? {});
  return {...left, others, values, mask: edits?.mask ?? null};
}
