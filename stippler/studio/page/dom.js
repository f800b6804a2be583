// Small helpers for the page. Text only ever goes in as text.

export const byId = id => document.getElementById(id);
export const within = (value, low = 0, high = 1) => Math.min(Math.max(value, low), high);
export const capital = text => text.charAt(0).toUpperCase() + text.slice(1);
export const isPressed = button => button.ariaPressed === "true";
export const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]};

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

export function toggles(button, onchange = () => {}) {
  button.onclick = () => {
    button.ariaPressed = !isPressed(button);
    onchange();
  };
}

// Follows a pointer from where it went down until it is let go.
export function follow(down, onmove, onend = () => {}) {
  const target = down.currentTarget, ending = new AbortController(), until = {signal: ending.signal};
  target.setPointerCapture(down.pointerId);
  target.addEventListener("pointermove", event => event.pointerId === down.pointerId && onmove(event), until);
  target.addEventListener("lostpointercapture", () => { ending.abort(); onend(); }, until);
}

// Where a pointer is, as shares of an element's width and height.
export function placeIn(element, {clientX, clientY}) {
  const {left, top, width, height} = element.getBoundingClientRect();
  return [(clientX - left) / width, (clientY - top) / height];
}

export function save(name, blob) {
  const href = URL.createObjectURL(blob);
  make("a", {href, download: name}).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);  // a browser may still be asking where to put it
}
