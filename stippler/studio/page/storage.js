// What the browser keeps: each tab's state, and each file's mask, crop and turn.

const OF_ONE_SOURCE = ["--crop", "--rotate", "--mirror", "--up"];
const edits = new Map();  // by the source's id, for when the browser has no room

const parsed = (storage, key) => {
  try { return JSON.parse(window[storage].getItem(key)); } catch { return null; }
};

// Returns whether it was kept. A browser may refuse storage, or have no room left.
function kept(storage, key, value) {
  try {
    if (value === null) window[storage].removeItem(key); else window[storage].setItem(key, JSON.stringify(value));
    return true;
  } catch { return false; }
}

// Each tab keeps its own, and a new tab starts from the last that any kept.
export const stored = key => parsed("sessionStorage", key) ?? parsed("localStorage", key);
export const store = (key, value) => ["sessionStorage", "localStorage"].forEach(each => kept(each, key, value));

const editsIn = ({mask, values}) => ({mask, values: Object.fromEntries(OF_ONE_SOURCE.map(flag => [flag, values[flag] ?? ""]))});
export const NO_EDITS = editsIn({mask: null, values: {}});
const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

// Those that any tab last made to this source, or null. A value of "" takes its flag away.
export const editsOf = source => edits.get(source.id) ?? parsed("localStorage", `edits ${source.id}`);

export function storedState() {
  const own = parsed("sessionStorage", "state"), last = parsed("localStorage", "state");
  if (own || !last?.source || last.source.origin) return own ?? last;
  const {mask, values} = editsOf(last.source) ?? editsIn({mask: null, ...last});
  return {...last, mask, values: Object.fromEntries(Object.entries({...last.values, ...values}).filter(([, each]) => each !== ""))};
}

// A file's edits have a key of their own, which is written only when they change. So no other
// change, in this tab or another, can overwrite them.
export function storeState(state, before) {
  const {source} = state, now = editsIn(state);
  if (!kept("sessionStorage", "state", state)) kept("sessionStorage", "state", null);
  kept("localStorage", "state", {...state, mask: null});
  if (!source || source.origin) return;
  if (same(now, before.source?.id === source.id ? editsIn(before) : editsOf(source) ?? NO_EDITS)) return;
  if (kept("localStorage", `edits ${source.id}`, same(now, NO_EDITS) ? null : now)) {
    edits.delete(source.id);
  } else {
    edits.set(source.id, now);
    if (state.mask) dispatchEvent(new Event("unkept"));
  }
}
