// The table of rows, a page at a time, sorted by any column.
"use strict";

const ROWS_A_PAGE = 25;

class RowTable {
  /** `onRow` gets the row of a click. */
  constructor(run, onRow) {
    Object.assign(this, { run, onRow, given: [], listed: [], about: "", start: 0, sorting: null, current: null, leading: null });
    byId("search").oninput = () => this.arrange();
    byId("earlier").onclick = () => this.turnTo(this.start - ROWS_A_PAGE);
    byId("later").onclick = () => this.turnTo(this.start + ROWS_A_PAGE);
  }

  /** Lists these rows, with the `leading` score first. `about` says which they are, and keeps them in their order. */
  show(rows, leading, about = "") {
    Object.assign(this, { given: rows, leading, about });
    if (about) {
      this.sorting = null;
      byId("search").value = "";
    }
    this.arrange();
  }

  mark(row) {
    this.current = row;
    this.turnTo(this.start);
  }

  arrange() {
    const wanted = byId("search").value.trim().toLowerCase();
    this.listed = this.given.filter((row) => this.run.names[row].includes(wanted));
    if (this.sorting) {
      const { column, direction } = this.sorting;
      const keyOf = (row) => (column.codes ? (column.codes[row] < 0 ? null : column.codes[row]) : column.values[row]);
      const emptyLast = (first, second) => (first === null) - (second === null) || direction * (first - second);
      this.listed.sort((first, second) => emptyLast(keyOf(first), keyOf(second)));
    }
    this.turnTo(0);
  }

  turnTo(start) {
    this.start = start;
    const shown = this.listed.slice(start, start + ROWS_A_PAGE);
    const columns = this.columns();
    const heading = element("tr", {}, ...columns.map((column) => this.headingOf(column)), element("th", {}, "row"));
    const lines = shown.map((row) => this.lineOf(row, columns));
    byId("rows").replaceChildren(element("thead", {}, heading), element("tbody", {}, ...lines));
    const range = shown.length ? `${start + 1} to ${start + shown.length}` : "0";
    byId("row-count").textContent = `${range} of ${this.listed.length} rows${this.about && ` ${this.about}`}`;
    byId("earlier").disabled = start === 0;
    byId("later").disabled = start + ROWS_A_PAGE >= this.listed.length;
  }

  columns() {
    const { run, leading } = this;
    this.axes ??= [...settingAxes(run), run.uses].filter((axis) => axis.name === "shape" || varies(axis, run.rows));
    return [leading, run.axes.get("verdict"), ...this.axes, ...[...run.scores.values()].filter((score) => score !== leading)];
  }

  headingOf(column) {
    const direction = this.sorting?.column === column ? this.sorting.direction : 0;
    const sort = () => {
      this.sorting = { column, direction: direction > 0 ? -1 : 1 };
      this.arrange();
    };
    const arrow = ["\u00a0▼", "", "\u00a0▲"][direction + 1];
    return element("th", {}, element("button", { onclick: sort }, (column.symbol ?? column.label) + arrow));
  }

  lineOf(row, columns) {
    const textOf = (column) => (column.codes ? (column.words[column.codes[row]] ?? "–") : numberText(column.values[row]));
    const cells = [...columns.map(textOf), this.run.names[row]].map((text) => element("td", {}, text));
    const onkeydown = (event) => event.key === "Enter" && this.onRow(row);
    return element("tr", { className: row === this.current ? "current" : "", tabIndex: 0, onclick: () => this.onRow(row), onkeydown }, ...cells);
  }
}
