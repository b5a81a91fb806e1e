// The filters above the plot: a list of levels for each axis that varies, and a range for each score.
"use strict";

const NUMBER_PATTERN = String.raw`\s*[+\-]?(\d+\.?\d*|\.\d+)([eE][+\-]?\d+)?\s*`;

class Filters {
  constructor(run, onChange) {
    Object.assign(this, { run, onChange, levels: new Map(), ranges: new Map() });
    const axes = [...run.axes.values(), run.uses].filter((axis) => varies(axis, run.rows));
    const scores = [...run.scores.values()].filter((score) => !run.axes.has(score.name) && varies(score, run.rows));
    const menus = [...axes.map((axis) => this.levelsMenu(axis)), this.rangesMenu(scores)];
    const clear = element("button", { id: "clear", hidden: true, onclick: () => this.clear() }, "Clear");
    byId("filters").append("Filter", ...menus, clear);
    document.addEventListener("click", (event) => menus.forEach((menu) => (menu.open &&= menu.contains(event.target))));
  }

  /** Lists the rows that pass. */
  rows() {
    const isWithin = (value, { min = -Infinity, max = Infinity }) => value !== null && min <= value && value <= max;
    const [levels, ranges] = [[...this.levels], [...this.ranges]];
    return this.run.rows.filter(
      (row) => levels.every(([axis, codes]) => codes.includes(axis.codes[row])) && ranges.every(([score, ends]) => isWithin(score.values[row], ends)),
    );
  }

  /** Returns the same as the conditions of a config's `where`, which knows only the rows that count. */
  where() {
    const { run } = this;
    const counted = run.rows.filter((row) => isCounted(run, row));
    const conditions = [...this.levels]
      .filter(([axis]) => axis !== run.uses)
      .map(([axis, codes]) => {
        const known = codes.filter((code) => counted.some((row) => axis.codes[row] === code));
        return [axis.name, (known.length ? known : codes).map((code) => axis.levels[code])];
      });
    return [...conditions, ...[...this.ranges].map(([score, ends]) => [score.name, ends])];
  }

  levelsMenu(axis) {
    const present = new Set(axis.codes);
    const boxes = axis.words.map(() => element("input", { type: "checkbox" }));
    const labels = boxes.map((box, code) => element("label", { hidden: !present.has(code) }, box, ` ${axis.words[code]}`));
    return this.menu(axis.symbol, labels, () => {
      const codes = boxes.flatMap((box, code) => (box.checked ? [code] : []));
      if (codes.length) this.levels.set(axis, codes);
      else this.levels.delete(axis);
      return codes.length > 3 ? `${codes.length} values` : codes.map((code) => axis.words[code]).join(", ");
    });
  }

  rangesMenu(scores) {
    const inputOf = (placeholder) => element("input", { type: "text", placeholder, pattern: NUMBER_PATTERN });
    const inputs = new Map(scores.map((score) => [score, { min: inputOf("min"), max: inputOf("max") }]));
    const labels = [...inputs].map(([score, { min, max }]) => element("label", {}, min, " ", max, ` ${score.label}`));
    return this.menu("scores", labels, () => {
      this.ranges.clear();
      for (const [score, own] of inputs) {
        const given = Object.entries(own).filter(([, input]) => input.value && input.validity.valid);
        if (given.length) this.ranges.set(score, Object.fromEntries(given.map(([end, input]) => [end, Number(input.value)])));
      }
      const words = ([score, { min, max }]) => [min !== undefined && `${min} ≤`, score.label, max !== undefined && `≤ ${max}`];
      return [...this.ranges].map((range) => words(range).filter(Boolean).join(" ")).join(", ");
    });
  }

  /** Makes a menu. `read` takes over its inputs, and returns them in words. */
  menu(name, labels, read) {
    const summary = element("summary", {}, name);
    const options = element("div", { className: "options" }, ...labels);
    const menu = element("details", { className: "filter" }, summary, options);
    menu.refresh = () => {
      const words = read();
      summary.textContent = words ? `${name}: ${words}` : name;
      menu.classList.toggle("active", Boolean(words));
    };
    menu.onchange = () => {
      menu.refresh();
      this.changed();
    };
    // It opens below its name, as far as the width of the page allows.
    menu.ontoggle = () => (options.style.left = `${Math.min(menu.offsetLeft, byId("filters").clientWidth - options.offsetWidth)}px`);
    return menu;
  }

  clear() {
    for (const input of byId("filters").querySelectorAll("input")) Object.assign(input, { checked: false, value: "" });
    for (const menu of byId("filters").querySelectorAll("details")) menu.refresh();
    this.changed();
  }

  changed() {
    byId("clear").hidden = !this.levels.size && !this.ranges.size;
    this.onChange();
  }
}
