// Starts the page. Each module listens to the state and keeps its own part up to date.

import {byId} from "./dom.js";
import "./job.js";
import {isWelcoming, picture, resume} from "./opening.js";
import {canRedo, canUndo, onChange, redo, undo} from "./state.js";
import {findSubject} from "./subject.js";

function useTool(name) {
  byId("stage").dataset.tool = name;
  for (const button of byId("tools").children) button.ariaPressed = button.dataset.tool === name;
}

for (const button of byId("tools").children) button.onclick = () => useTool(button.dataset.tool);
byId("subject").addEventListener("click", findSubject);
byId("undo").onclick = undo;
byId("redo").onclick = redo;
addEventListener("keydown", event => {
  const key = event.key?.toLowerCase();
  // A box of several lines has an undo of its own.
  if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || event.target.matches("textarea") || isWelcoming()) return;
  event.preventDefault();
  (key === "y" || event.shiftKey ? redo : undo)();
});
onChange(() => {
  [byId("undo").disabled, byId("redo").disabled] = [!canUndo(), !canRedo()];
  byId("tools").hidden = !picture();
  if (!picture()) useTool("line");
});
useTool("line");
await resume();
