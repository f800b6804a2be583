// Which settings carry over to a newly opened source. A photograph's suit the next photograph, and a
// saved line's suit what it was drawn from. A file that was open before gets its mask, crop and turn back.

import {state, withValues} from "./state.js";
import {NO_EDITS, editsOf} from "./storage.js";

const kindOf = source => source.origin?.kind ?? source.kind;

// A saved line holds its machine and its G-code texts itself. A picture needs them as settings.
function settingsLeftBy(source) {
  const {values, profiles, texts} = state;
  if (!source?.origin) return {values, profiles, texts};
  const keepsMachine = values["--machine"] === source.values["--machine"];
  const brought = keepsMachine && source.profile, sorted = profile => JSON.stringify(Object.entries(profile?.defaults ?? {}).sort());
  const isNew = brought && sorted(brought) !== sorted(profiles[brought.name]);
  return {
    values: {...keepsMachine && source.texts, ...values, ...brought && {"--machine": brought.name}},
    profiles: {...profiles, ...isNew && {[brought.name]: brought}},
    texts: {...texts, ...source.texts},
  };
}

// The parts of the state that change with the source.
export function carriedOver(source) {
  const before = state.source, left = settingsLeftBy(before), kind = kindOf(source);
  // With no source yet, only a machine can have been chosen.
  const leftKind = before ? kindOf(before) : kind, others = {...state.others, [leftKind]: left.values};
  const otherProfiles = {...state.otherProfiles, [leftKind]: left.profiles[left.values["--machine"]]};
  if (source.values) return {others, otherProfiles, values: source.values, mask: null};
  const {mask, ...edits} = {...NO_EDITS, ...editsOf(source)}, own = otherProfiles[kind];
  const values = before?.origin?.name === source.name ? left.values : withValues(edits, others[kind] ?? {});
  return {others, otherProfiles, values, mask, texts: left.texts, profiles: {...left.profiles, ...own && {[own.name]: own}}};
}
