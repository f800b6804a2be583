// The controls of the HTML file.
const viewer = new Viewer(document.querySelector("canvas"));
const [slider, button, trueView, hint] = ["done", "play", "true-view", "hint"].map(id => document.getElementById(id));
viewer.show(JSON.parse(document.getElementById("scene").textContent));
viewer.onframe = () => {
  slider.value = viewer.share;
  button.textContent = viewer.playing ? "Pause" : "Play";
};
button.onclick = () => viewer.togglePlay();
oninput = () => {
  const ticked = [...document.querySelectorAll("aside input")].flatMap((tick, piece) => tick.checked ? [piece] : []);
  viewer.set({share: +slider.value, trueView: trueView.checked, chosen: new Set(ticked)});
};
trueView.parentElement.hidden = !viewer.isSolid;
hint.textContent = (viewer.isSolid ? "Drag to orbit, shift-drag to move" : "Drag to move") + ", scroll to zoom, double-click to reset";
// In full before the page has loaded, so that a print or a thumbnail of it shows the whole line.
while (viewer.paint());
