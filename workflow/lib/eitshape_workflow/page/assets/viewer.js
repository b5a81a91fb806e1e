// Shows one row, or two side by side, and steps from it to its neighbours along each axis.
"use strict";

const FIRST_STEPS = ["alpha", "noise", "m", "method"];

class Viewer {
  /** `onRow` is told of each row that is opened. */
  constructor(run, onRow) {
    Object.assign(this, { run, onRow, row: null, pinned: null, request: 0 });
    const axes = settingAxes(run).filter((axis) => varies(axis, run.rows));
    const rank = (axis) => (FIRST_STEPS.includes(axis.name) ? FIRST_STEPS.indexOf(axis.name) : FIRST_STEPS.length);
    this.axes = axes.toSorted((first, second) => rank(first) - rank(second));
    this.steps = byId("steps");
  }

  async open(row, remark = "") {
    const request = ++this.request;
    this.row = row;
    this.onRow(row);
    const pinned = this.pinned === null ? [] : [this.card(this.pinned, true)];
    const cards = await Promise.all([...pinned, this.card(row, false)]);
    if (request !== this.request) return; // a later click has overtaken this one
    const focused = document.activeElement?.dataset.step;
    this.steps.replaceChildren(...this.stepsFrom(row));
    if (remark) this.steps.append(element("p", { className: "remark" }, remark));
    byId("hint").hidden = true;
    byId("cards").replaceChildren(...cards, this.steps);
    [...this.steps.querySelectorAll("button")].find((button) => button.dataset.step === focused)?.focus({ preventScroll: true });
  }

  pin(row) {
    this.pinned = row;
    byId("explorer").classList.toggle("pinned", row !== null);
    window.dispatchEvent(new Event("resize")); // the plot has another width now
    this.open(this.row);
  }

  async card(row, isPinned) {
    const { run } = this;
    const picture = await pictureOf(run, row);
    const verdicts = run.axes.get("verdict");
    const verdict = verdicts.levels[verdicts.codes[row]];
    const pin = element("button", { className: "pin", onclick: () => this.pin(isPinned ? null : row) }, isPinned ? "Unpin" : "Pin");
    const python = element("pre", {}, `import eitshape\nresult = eitshape.load_result(${JSON.stringify(run.folder)}, "${run.names[row]}")`);
    const copy = element("button", { className: "copy", onclick: () => copyText(python, copy) }, "Copy the Python");
    const lineOf = (score) => element("tr", {}, element("td", {}, score.label), element("td", {}, numberText(score.values[row])));
    return element(
      "div",
      { className: isPinned ? "card pinned" : "card" },
      element("div", { className: "heading" }, element("code", {}, run.names[row]), element("span", { className: `verdict ${verdict}` }, verdict), pin),
      ...pictureNodes(picture),
      element("p", { className: "settings" }, this.settingsOf(row, picture).join(", ").replaceAll(" = ", "\u00a0=\u00a0")),
      element("table", {}, ...[...run.scores.values()].map(lineOf)),
      element("ul", {}, ...(picture?.reasons ?? []).map((reason) => element("li", {}, reason))),
      element("div", { className: "code" }, python, copy),
    );
  }

  settingsOf(row, picture) {
    const { run } = this;
    const isShown = (axis) => this.axes.includes(axis) || ["shape", ...FIRST_STEPS].includes(axis.name);
    const axes = settingAxes(run).filter((axis) => isShown(axis) && axis.codes[row] >= 0);
    const settings = axes.map((axis) => axis.settings[axis.codes[row]]);
    const methods = run.axes.get("method");
    if (picture && picture.method !== methods.levels[methods.codes[row]]) settings.push(`chosen: ${picture.method}`);
    return isCounted(run, row) ? settings : [...settings, `use: ${run.uses.levels[run.uses.codes[row]]}`];
  }

  stepsFrom(row) {
    const differences = this.run.rows.map((other) => sum(this.axes.map((axis) => Number(axis.codes[other] !== axis.codes[row]))));
    return this.axes
      .filter((axis) => axis.codes[row] >= 0)
      .map((axis) => {
        const [back, forth] = [-1, 1].map((direction) => this.stepButton(row, axis, direction, differences));
        const level = element("span", {}, `${axis.symbol}: ${axis.words[axis.codes[row]]}`);
        return element("div", { className: "step" }, back, level, forth);
      });
  }

  stepButton(row, axis, direction, differences) {
    const target = this.neighbour(row, axis, direction, differences);
    const title = `${direction < 0 ? "Previous" : "Next"} ${axis.symbol}`;
    const button = element("button", { disabled: target === null, title, ariaLabel: title }, direction < 0 ? "◀" : "▶");
    button.dataset.step = `${axis.name} ${direction}`;
    button.onclick = () => {
      const others = this.axes.filter((other) => other !== axis && other.codes[target] !== other.codes[row]);
      const changed = others.map((other) => other.symbol).join(", ");
      this.open(target, changed && `No row differs in ${axis.symbol} alone. This step also changed: ${changed}.`);
    };
    return button;
  }

  /** Returns the nearest row that differs in this axis alone, or else the most alike one on its next level. */
  neighbour(row, axis, direction, differences) {
    const { uses, axes, rows } = this.run;
    const shapes = axes.get("shape").codes;
    const distance = (other) => direction * (axis.codes[other] - axis.codes[row]);
    const isAlike = (other) => uses.codes[other] === uses.codes[row] && (axis.name === "shape" || shapes[other] === shapes[row]);
    const beyond = rows.filter((other) => axis.codes[other] >= 0 && distance(other) > 0);
    const exact = beyond.filter((other) => differences[other] === 1);
    const isNearer = (first, second) => (distance(first) - distance(second) || differences[first] - differences[second]) < 0;
    return (exact.length ? exact : beyond.filter(isAlike)).reduce((best, other) => (best === null || isNearer(other, best) ? other : best), null);
  }
}

function pictureNodes(picture) {
  if (!picture) return [element("p", { className: "planes notice" }, "The page has no room for this image. The Python below opens it.")];
  const figures = picture.planes.map(({ name, canvas }) => element("figure", {}, canvas, element("figcaption", {}, name ?? "")));
  const found = picture.isSearched ? "found" : "half the peak";
  const key = `Dashed: true. Green: ${found}. κ from −${picture.peak} (blue) to ${picture.peak} (red).`;
  return [element("div", { className: figures.length > 1 ? "planes solid" : "planes" }, ...figures), element("p", { className: "remark key" }, key)];
}
