// The means and intervals of a plot. They follow views/steps.py and views/means.py, and a test holds them equal.
"use strict";

const MOST_STEPS = 24;
const STEPS_A_DECADE = [20, 10, 5, 4, 3, 2, 1];
const NORMAL_QUANTILE = 1.959963984540054; // for 95 %

const least = (values) => values.reduce((first, second) => Math.min(first, second), Infinity);
const greatest = (values) => values.reduce((first, second) => Math.max(first, second), -Infinity);
const sum = (values) => values.reduce((first, second) => first + second, 0);

function median(values) {
  const sorted = values.filter((value) => value !== null).sort((first, second) => first - second);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

/** Returns the function that rounds these values of a score to so few that they can serve as an axis. */
function stepper(values) {
  if (new Set(values).size <= MOST_STEPS) return (value) => value;
  const [low, high] = [least(values), greatest(values)];
  const leastPositive = least(values.filter((value) => value > 0));
  if (low >= 0 && high >= 10 * leastPositive) {
    const decades = Math.log10(high / leastPositive);
    const count = STEPS_A_DECADE.find((each) => each * decades < MOST_STEPS) ?? 1;
    return (value) => value && Number((10 ** (Math.round(count * Math.log10(value)) / count)).toPrecision(2));
  }
  const leastStep = (high - low) / (MOST_STEPS - 1);
  const power = 10 ** Math.floor(Math.log10(leastStep));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= leastStep);
  return (value) => Number((Math.round(value / step) * step).toPrecision(12));
}

function scoreAsAxis(score, rows) {
  const values = rows.map((row) => score.values[row]).filter(Number.isFinite);
  const stepOf = stepper(values);
  const numbers = [...new Set(values.map(stepOf))].sort((first, second) => first - second);
  const codes = score.values.map((value) => (Number.isFinite(value) ? numbers.indexOf(stepOf(value)) : -1));
  const words = numbers.map((number) => String(Number(number.toPrecision(4))));
  const settings = words.map((word) => `${score.label} = ${word}`);
  const isRounded = numbers.length < new Set(values).size;
  return { ...score, symbol: score.label, numbers, codes, words, settings, isRounded };
}

/** Returns the axis of the methods without their parameters, for a plot that has one of these as an axis. */
function familiesAsAxis(methods) {
  const words = [...new Set(methods.families)];
  const codes = methods.codes.map((code) => words.indexOf(methods.families[code]));
  return { ...methods, words, settings: words, numbers: words.map(() => null), codes };
}

const hasRandomScene = (run, rows) => rows.some((row) => run.isSeeded[row]);

/** Returns the `mean` of a score over some rows, its interval from `low` to `high`, and the `n` repeats. */
function estimateOf(run, score, allRows) {
  // The draws of a random or a measured scene share that scene, and so are a single repeat.
  const draws = run.axes.get("draw");
  const isSeeded = hasRandomScene(run, allRows);
  const repeatOf = (row) => run.trials[row] * draws.levels.length + (isSeeded ? 0 : draws.codes[row]);
  const rows = allRows.filter((row) => score.values[row] !== null);
  if (!rows.length) return { mean: null, low: null, high: null, n: 0 };
  const mean = sum(rows.map((row) => score.values[row])) / rows.length;
  const residuals = [...groupBy(rows, repeatOf).values()].map((own) => sum(own.map((row) => score.values[row] - mean)));
  const n = residuals.length;
  if (!Number.isFinite(mean)) return { mean: null, low: null, high: null, n, isInfinite: true };
  if (n < 2) return { mean, low: null, high: null, n };
  const deviation = (Math.sqrt(sum(residuals.map((value) => value ** 2)) / (n - 1)) * n) / rows.length;
  let [middle, half] = [mean, run.halfWidths[n - 2] * deviation];
  if (score.isShare) {
    const weight = NORMAL_QUANTILE ** 2 / n;
    middle = (mean + weight / 2) / (1 + weight);
    half = Math.sqrt(weight * mean * (1 - mean) + weight ** 2 / 4) / (1 + weight);
  }
  const low = Math.min(Math.max(middle - half, score.low ?? -Infinity), mean);
  const high = Math.max(Math.min(middle + half, score.high ?? Infinity), mean);
  return { mean, low, high, n };
}

/** Returns the means of a view over these rows. Its `axes` and the `codes` of each cell go by role, such as x. */
function meansOf(run, view, chosen) {
  const roles = ["panels", "curves", "y", "x"].filter((role) => view[role]);
  const hasParameter = roles.some((role) => run.axes.get(view[role])?.isOfMethod);
  const axes = {};
  for (const role of roles) {
    const axis = run.axes.get(view[role]) ?? scoreAsAxis(run.scores.get(view[role]), chosen);
    axes[role] = hasParameter && axis.name === "method" ? familiesAsAxis(axis) : axis;
  }
  const rows = chosen.filter((row) => roles.every((role) => axes[role].codes[row] >= 0));
  const score = run.scores.get(view.value);
  const groups = groupBy(rows, (row) => roles.map((role) => axes[role].codes[row]).join());
  const cells = [...groups.values()].map((own) => ({
    rows: own,
    codes: Object.fromEntries(roles.map((role) => [role, axes[role].codes[own[0]]])),
    ...estimateOf(run, score, own),
  }));
  return { score, axes, cells, rows, chosen };
}

/** Lists the settings that are not among the plot's `keys`, each under one of its names. */
function otherAxes(run, keys, rows) {
  const skipped = new Set([...keys.map((axis) => axis.name), "seed", "draw", "verdict", "electrodes"]);
  const hasParameter = keys.some((axis) => axis.isOfMethod);
  const skipsParameters = skipped.has("method") && !hasParameter;
  if (keys.some((axis) => axis.name === "electrodes")) skipped.add("m");
  if (hasParameter && !varies(familiesAsAxis(run.axes.get("method")), rows)) skipped.add("method");
  return [...run.axes.values()].filter((axis) => !skipped.has(axis.name) && !(skipsParameters && axis.isOfMethod));
}

/** Says what the means are over, and what they leave out. */
function captionOf(run, { score, axes, cells, rows, chosen }) {
  const repeats = cells.map((cell) => cell.n).filter(Boolean);
  if (!repeats.length) return `No row of the grid that passes the filters has these axes and ${score.label}.`;
  const [fewest, most] = [least(repeats), greatest(repeats)];
  const draws = run.axes.get("draw");
  const seededCells = cells.filter((cell) => hasRandomScene(run, cell.rows));
  const hasDraws = varies(draws, rows) && seededCells.length < cells.length;
  const recorded = rows.filter((row) => run.isRecorded[row]).length;
  const hasSeeds = recorded < rows.length && (!hasDraws || seededCells.length);
  const units = [hasSeeds && "seed", recorded && "scene", hasDraws && "draw"].filter(Boolean);
  const unit = units.map((name) => (most > 1 ? `${name}s` : name)).join(" or ");
  const others = otherAxes(run, Object.values(axes), rows).filter((axis) => varies(axis, rows));
  const withinMeans = others.filter((axis) => cells.some((cell) => varies(axis, cell.rows)));
  const hasMethods = withinMeans.some((axis) => axis.name === "method");
  const averaged = withinMeans.filter((axis) => !(hasMethods && axis.isOfMethod));
  if (seededCells.some((cell) => varies(draws, cell.rows))) averaged.push(draws);
  const confounded = others.filter((axis) => !withinMeans.includes(axis));
  const symbols = (listed) => listed.map((axis) => axis.symbol).join(", ");
  const over = `${fewest < most ? `${fewest} to ` : ""}${most} ${unit}`;
  const withoutValue = rows.filter((row) => score.values[row] === null);
  const verdicts = run.axes.get("verdict");
  const failed = withoutValue.filter((row) => verdicts.levels[verdicts.codes[row]] === "failed").length;
  const cause = failed ? ` (${failed} because a function failed)` : "";
  const infinite = cells.filter((cell) => cell.isInfinite).length;
  const sentences = [
    `Means over ${over}${averaged.length ? `, and over ${symbols(averaged)}` : ""}.`,
    most > 1 ? `95 % intervals (${score.isShare ? "Wilson" : "Student"}) over the ${unit}.` : `One ${units.join() === "scene" ? "scene" : "seed"} gives no interval.`,
    confounded.length && `The means also differ in ${symbols(confounded)}.`,
    ...Object.values(axes).map((axis) => axis.isRounded && `Rows of similar ${axis.symbol} are pooled.`),
    rows.length < chosen.length && `Left out: ${chosen.length - rows.length} of ${chosen.length} rows lack one of the axes.`,
    withoutValue.length && `Left out: ${withoutValue.length} of ${rows.length} rows have no ${score.label}${cause}.`,
    infinite && `Infinite means, which the plot leaves out: ${infinite}.`,
    varies(run.uses, run.rows) && "Only rows whose use is “grid” count.",
  ];
  return sentences.filter(Boolean).join(" ");
}
