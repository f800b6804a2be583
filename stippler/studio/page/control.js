// One control, made from an option's declaration.

import {make} from "./dom.js";
import {setValues, state} from "./state.js";

const TYPING = 600;  // ms without a key, after which a text counts as typed
const SUGGESTIONS = {
  "--page": ["a5", "a4", "a3", "letter"],
  "--struts": ["auto", "none"],
  "--inks": ["4", "cmyk", "black,red", "black,grey,lightgrey"],
};
const WIDE = ["--crop", "--inks", "--caption"];

export class Control {
  usual = null;  // what it stands for while it is empty

  constructor(about) {
    const id = `control${about.flag}`;
    Object.assign(this, {about, flag: about.flag, entry: make("div", {className: "entry"})});
    this.input = Object.assign(this.build(), {id});
    this.help = make("span", {className: "help", id: `${id}-help`, hidden: true});
    this.error = make("p", {className: "error", id: `${id}-error`});
    this.input.setAttribute("aria-describedby", `${this.error.id} ${this.help.id}`);
    this.unset = make("button", {
      className: "quiet unset", title: "Back to the default", ariaLabel: `Reset ${about.label}`,
      tabIndex: this.input.role ? 0 : -1,  // any other control can be emptied from the keyboard
      onclick: () => { this.commit(""); this.focus(); },
    }, "×");
    const name = make("label", {className: "name", htmlFor: id}, about.label);
    // The reset is shown beside the name, but the keyboard comes to the entry first.
    const box = make("div", {className: "control"}, name, this.entry, this.help, this.unset);
    box.classList.toggle("switch", Boolean(about.isSwitch));
    box.classList.toggle("wide", this.isWide);
    this.element = make("div", {className: "setting"}, box, this.error);
    this.entry.append(this.input, ...this.extras());
  }

  get isWide() { return WIDE.includes(this.flag); }
  extras() { return []; }
  commit(value) { return setValues({[this.flag]: value}); }
  focus() { this.input.focus(); }

  show(usual, isFixed) {
    const value = state.values[this.flag];
    this.usual = usual ?? this.about.default;
    this.showValue(value);
    for (const each of this.entry.querySelectorAll("input, select, textarea")) each.disabled = isFixed;
    this.unset.hidden = value === undefined || isFixed || this.about.isSwitch;
  }

  complain(parts) {
    this.error.replaceChildren(...parts);
    this.input.ariaInvalid = parts.length > 0;
  }
}

export class Text extends Control {
  get isWide() { return super.isWide || Boolean(this.about.hasLines || this.about.range); }

  build() {
    const input = this.about.hasLines ? make("textarea", {rows: 3}) : make("input", {type: "text"});
    let run = {};
    const commit = () => {
      this.timer = clearTimeout(this.timer);
      setValues({[this.flag]: input.value.trim()}, run);
    };
    const onchange = () => {
      commit();
      run = {};
    };
    addEventListener("settling", () => this.timer && onchange());
    input.oninput = () => {
      clearTimeout(this.timer);
      this.timer = setTimeout(commit, TYPING);
      this.showUnit();
    };
    return Object.assign(input, {onchange, onblur: () => { run = {}; }, autocomplete: "off", spellcheck: false});
  }

  extras() {
    const {range, unit, label} = this.about, words = SUGGESTIONS[this.flag];
    this.unit = make("span", {className: "unit"}, unit);
    if (range) {
      this.slider = make("input", {type: "range", min: 0, max: 1, step: 0.01, ariaLabel: `${label} slider`});
      this.slider.oninput = () => { this.input.value = +this.fromShare(+this.slider.value).toFixed(2); };
      this.slider.onchange = this.input.onchange;
      this.entry.append(this.slider);
    }
    if (!words) return [this.unit];
    this.input.setAttribute("list", `${this.input.id}-list`);
    return [this.unit, make("datalist", {id: `${this.input.id}-list`}, ...words.map(word => new Option(word)))];
  }

  // A range that reaches beyond 1 is a factor, so its slider is logarithmic.
  fromShare(share) {
    const [low, high] = this.about.range;
    return high > 1 ? low * (high / low) ** share : low + (high - low) * share;
  }

  toShare(value) {
    const [low, high] = this.about.range;
    return high > 1 ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
  }

  showUnit() {
    this.unit.hidden = !/^[-\d.x ]{1,9}$/.test(this.input.value || this.input.placeholder);
  }

  showValue(value = "") {
    const {input, about} = this;
    if (!this.timer && value !== this.shown && input.value.trim() !== value) input.value = value;
    this.shown = value;
    input.placeholder = this.usual || (/Default: (?!none)/.test(about.help) ? "auto" : "none");
    const number = +(value || this.usual);
    if (this.slider && !this.slider.matches(":active")) this.slider.value = this.toShare(number || about.range[1]);
    this.slider?.classList.toggle("idle", !number);
    this.showUnit();
  }
}

class Switch extends Control {
  build() {
    const input = make("input", {type: "checkbox"});
    input.onchange = () => this.commit(input.checked === Boolean(this.usual) ? "" : input.checked);
    return input;
  }

  showValue(value) { this.input.checked = value ?? this.usual; }
}

export class Choice extends Control {
  build() {
    return make("select", {onchange: () => this.commit(this.input.value === this.usual ? "" : this.input.value)});
  }

  // Pairs of a value and its text.
  choices() {
    const empty = this.about.choices.includes("auto") ? "default" : "auto";
    return [...this.usual ? [] : [["", empty]], ...this.about.choices.map(each => [each, each])];
  }

  showValue(value) {
    const choices = this.choices(), wanted = value ?? this.usual ?? "";
    if (!choices.some(([each]) => each === wanted)) choices.push([wanted, wanted]);
    // Making them anew would close the list while the user chooses from it.
    if (String(choices) !== this.listed) this.input.replaceChildren(...choices.map(([each, text]) => new Option(text, each)));
    this.listed = String(choices);
    this.input.value = wanted;
  }
}

export const controlFor = about => new (about.isSwitch ? Switch : about.choices.length ? Choice : Text)(about);
