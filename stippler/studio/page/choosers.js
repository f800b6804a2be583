// The controls that choose among plugins: the machine, the style and the format.

import {Choice, Control} from "./control.js";
import {make} from "./dom.js";
import {chooseFile} from "./opening.js";
import {form, get} from "./server.js";
import {chooseMachine, format, machine, machines, setValues, state} from "./state.js";

const OWN = "/own";  // no machine's name

const plain = description => description?.replace(/--size/g, "Size").replace(/--to (?=\w)/g, "the format ");
// The list describes each choice. The chosen one has its description below it.
const described = (things, chosen) =>
  things.map(({name, description}) => [name, name === chosen || !description ? name : `${name} – ${plain(description).replace(/^It (is )?/, "")}`]);

// A choice that says, below it, what the chosen one is.
class Described extends Choice {
  get isWide() { return true; }

  show(...given) {
    super.show(...given);
    this.description ??= this.help.parentElement.insertBefore(make("p", {className: "aside"}), this.help);
    this.description.textContent = this.describe() ?? "";
    this.unset.hidden = true;
  }
}

export class MachineChooser extends Described {
  constructor() {
    const help = "The machine sets the line's width, the bed and the file's format. For your own, open its "
      + ".toml profile, or a G-code file that your slicer made for it.";
    super({flag: "--machine", label: "Machine", help});
  }

  choices() {
    const saved = state.source.machine, none = saved ? `As saved: ${saved}` : "No machine in particular";
    const hasNone = !state.source.values?.["--machine"];
    return [...hasNone ? [["", none]] : [], ...described(machines(), machine()?.name), [OWN, "Your own, from a file…"]];
  }

  describe() {
    return [plain(machine()?.description), ...machine()?.notes ?? []].filter(Boolean).join(". ");
  }

  commit(name) {
    if (name !== OWN) return chooseMachine(name);
    this.showValue(state.values[this.flag]);
    chooseFile("profile");
  }
}

export class FormatChooser extends Described {
  dimension = 2;  // of the line that is shown

  constructor() {
    super({flag: "--to", label: "Format", help: "The kind of file to download. The line is made to suit it."});
  }

  // A mesh can be seen from above, and a globe has a map, so only a flat line is limited.
  choices() {
    const isFlat = this.dimension === 2 && state.source.kind !== "mesh" && !state.values["--manifold"];
    return described(form.formats.filter(each => !isFlat || each.takesFlat), format());
  }

  describe() { return plain(form.formats.find(each => each.name === format())?.description); }
  showValue() { super.showValue(format()); }
  commit(name) { setValues({"--to": name}); }
}

export class StyleChooser extends Control {
  get isWide() { return true; }

  build() {
    const tiles = form.styles.map(({name, description}) => make("label", {title: description},
      make("input", {type: "radio", name: "style", value: name, onclick: () => this.choose(name)}), make("i"), name));
    get("styles").then(pictures => form.styles.forEach(({name}, place) => {
      if (pictures[name]) tiles[place].querySelector("i").style.backgroundImage = `url(${pictures[name]})`;
    }), () => {});  // the names will do
    return make("div", {className: "styles", role: "radiogroup", ariaLabel: "Style"}, ...tiles);
  }

  // A second click takes the choice back.
  choose(name) {
    if (!this.commit(state.values[this.flag] === name ? "" : name)) this.showValue(state.values[this.flag]);
  }

  focus() { (this.input.querySelector(":checked") ?? this.input.querySelector("input")).focus(); }

  showValue(value) {
    const name = value ?? this.usual, chosen = form.styles.find(each => each.name === name);
    for (const radio of this.input.querySelectorAll("input")) radio.checked = radio.value === name;
    this.help.textContent = chosen ? chosen.description : this.about.help;
  }
}
