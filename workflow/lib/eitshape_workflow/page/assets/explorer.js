// Ties the choices, the filters, the plot, the table and the viewer together.
"use strict";

const ROLES = ["x", "y", "curves", "panels"];
const MAIN_SCORES = ["dice", "dice_half_peak", "l2_error"];
const USUAL_X = ["noise", "alpha", "m", "h", "method", "shape"];
const USUAL_CURVES = ["method", "alpha", "m"];

class Explorer {
  constructor(run) {
    this.run = run;
    this.table = new RowTable(run, (row) => this.open(row));
    this.viewer = new Viewer(run, (row) => this.table.mark(row));
    this.filters = new Filters(run, () => this.update());
    this.offerChoices();
    byId("worst").onclick = () => this.showWorst();
    byId("all-rows").onclick = () => this.list(this.filters.rows());
    byId("copy-entry").onclick = () => copyText(byId("entry"), byId("copy-entry"));
    window.addEventListener("resize", () => {
      const width = byId("plot").clientWidth;
      if (width && width !== this.plotWidth) this.drawMeans();
    });
    this.update();
  }

  offerChoices() {
    const { run } = this;
    const counted = run.rows.filter((row) => isCounted(run, row));
    const optionOf = (column) => element("option", { value: column.name }, column.label);
    const isOffered = (axis) => varies(axis, counted) || axis.name === "shape";
    const axes = [...run.axes.values()].filter(isOffered);
    const scores = [...run.scores.values()];
    byId("value").append(...scores.map(optionOf));
    for (const role of ROLES) {
      const none = role === "x" ? [] : [element("option", { value: "" }, "none")];
      const ofScores = scores.filter((score) => !run.axes.has(score.name)).map(optionOf);
      byId(role).append(...none, element("optgroup", { label: "Axes" }, ...axes.map(optionOf)), element("optgroup", { label: "Scores" }, ...ofScores));
      byId(role).onchange = () => this.choose(role);
    }
    byId("value").onchange = () => this.update();

    const free = (names) => names.find((name) => axes.some((axis) => axis.name === name) && !ROLES.some((role) => byId(role).value === name));
    byId("value").value = MAIN_SCORES.find((name) => run.scores.has(name)) ?? scores[0].name;
    byId("x").value = "";
    byId("x").value = free(USUAL_X);
    byId("curves").value = free(USUAL_CURVES) ?? "";
    byId("panels").value = varies(run.axes.get("shape"), counted) ? (free(["shape"]) ?? "") : "";
  }

  /** Takes a new choice for a role. An axis has one role, so the role that had it gets this one's former axis. */
  choose(role) {
    const other = ROLES.find((each) => each !== role && byId(each).value && byId(each).value === byId(role).value);
    if (other) byId(other).value = this.view[role] ?? "";
    if (!byId("x").value) {
      const taken = ROLES.map((each) => byId(each).value);
      byId("x").value = [...byId("x").options].find((option) => !taken.includes(option.value)).value;
    }
    if (byId("y").value && byId("curves").value) byId(role === "curves" ? "y" : "curves").value = ""; // a heat map has no curves
    this.update();
  }

  update() {
    const { run } = this;
    this.view = Object.fromEntries(["value", ...ROLES].map((role) => [role, byId(role).value]));
    const rows = this.filters.rows();
    this.means = meansOf(run, this.view, rows.filter((row) => isCounted(run, row)));
    this.drawMeans();
    byId("entry").textContent = figureEntry(this.view, this.filters.where());
    byId("entry").parentElement.hidden = !this.means.rows.length; // a config refuses a figure without rows
    this.list(rows);
  }

  drawMeans() {
    this.plotWidth = byId("plot").clientWidth;
    const notes = drawPlot(byId("plot"), this.means, (cell) => this.showCell(cell));
    byId("caption").textContent = [captionOf(this.run, this.means), ...notes].join(" ");
  }

  list(rows, about = "") {
    byId("all-rows").hidden = !about;
    this.table.show(rows, this.means.score, about);
  }

  /** Lists the rows behind a mean, and opens the median one. */
  showCell(cell) {
    const { score, axes } = this.means;
    const rows = worstFirst(this.run, cell.rows, score);
    const settings = Object.entries(axes).map(([role, axis]) => axis.settings[cell.codes[role]]);
    this.list(rows, `with ${settings.join(", ")}, from ${score.worstEnd}`);
    const ranked = rows.filter((row) => score.values[row] !== null || this.run.hasNothing[row]);
    const remark = rows.length > 1 ? `This is the median of the ${rows.length} rows behind that mean. The table lists them all.` : "";
    this.open(rows[Math.floor(Math.max(ranked.length - 1, 0) / 2)], remark);
  }

  showWorst() {
    const { run, means } = this;
    const passing = this.filters.rows();
    const isOfGrid = (row) => ["grid", "worst only"].includes(run.uses.levels[run.uses.codes[row]]);
    const rows = worstFirst(run, passing.some(isOfGrid) ? passing.filter(isOfGrid) : passing, means.score);
    this.list(rows, `from ${means.score.worstEnd}`);
    if (rows.length) this.open(rows[0]);
  }

  async open(row, remark) {
    await this.viewer.open(row, remark);
    const isBelowThePlot = getComputedStyle(byId("viewer")).position === "static";
    if (isBelowThePlot) byId("viewer").scrollIntoView();
  }
}

const ready = loadRun().then((run) => {
  if (!run.scores.size) throw new Error("no row has a score; see the warnings");
  byId("explorer").hidden = false;
  const explorer = new Explorer(run);
  byId("loading").hidden = true;
  return explorer;
});
ready.catch((error) => (byId("loading").textContent = `The rows cannot be shown: ${error.message}`));
