// Reads the rows that page/columns.py has packed, and holds what the other scripts share.
// A row is its number in these columns. Users' names only ever enter the page as text nodes.
"use strict";

const byId = (id) => document.getElementById(id);

/** Makes an element with these properties, and with these nodes and texts in it. */
function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let place = 0; place < text.length; place++) bytes[place] = text.charCodeAt(place);
  return bytes;
}

function unpack(base64) {
  const stream = new Blob([bytesOf(base64)]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

async function loadRun() {
  const packed = JSON.parse(byId("data").textContent);
  const table = await unpack(packed.table);
  for (const score of table.scores) score.values = score.values.map((value) => (value === null ? null : Number(value)));
  const pictures = new Map();
  for (const sheet of packed.sheets) sheet.rows.forEach((row, place) => pictures.set(row, { sheet, place }));
  const named = (columns) => new Map(columns.map((column) => [column.name, column]));
  const uses = table.uses.levels;
  return {
    ...table,
    folder: packed.folder,
    pictures,
    rows: table.names.map((_, row) => row),
    axes: named(table.axes),
    scores: named(table.scores),
    uses: { ...table.uses, name: "", label: "use", symbol: "use", words: uses, settings: uses },
  };
}

/** Tells whether a row counts in means: it is the grid's, and was not used for tuning. */
const isCounted = (run, row) => run.uses.codes[row] === 0;

/** Tells whether these rows differ in a column. */
function varies(column, rows) {
  const values = column.codes ?? column.values;
  return rows.some((row) => values[row] !== values[rows[0]]);
}

/** Lists the axes that set a row apart from others, each under one of its names. */
function settingAxes(run) {
  const repeatsAnother = (axis) => axis.isOfMethod || axis.name === "electrodes";
  return [...run.axes.values()].filter((axis) => !repeatsAnother(axis) && axis.name !== "verdict");
}

/** Orders rows from the worst, as views/worst.py does. Those without the score come last, unless they found nothing. */
function worstFirst(run, rows, score) {
  const badness = (row) => {
    const value = score.values[row];
    if (value === null) return run.hasNothing[row] ? Number.MAX_VALUE : -Number.MAX_VALUE;
    if (score.ideal !== null) return Math.abs(value - score.ideal);
    return score.better === "lower" ? value : -value;
  };
  return rows.toSorted((first, second) => Math.sign(badness(second) - badness(first)));
}

function numberText(value) {
  if (value === null || Number.isNaN(value)) return "–";
  const size = Math.abs(value);
  if (size === Infinity) return value > 0 ? "∞" : "−∞";
  if (size !== 0 && (size < 1e-3 || size >= 1e6)) return value.toExponential(2);
  return Number.isInteger(value) ? String(value) : String(Number(value.toPrecision(3)));
}

/** Copies the text of a node, and says so on the button. If the browser forbids that, the text is selected. */
async function copyText(node, button) {
  button.dataset.label ??= button.textContent;
  getSelection().selectAllChildren(node);
  const isCopied = await navigator.clipboard?.writeText(node.textContent).then(() => true, () => false);
  button.textContent = isCopied || document.execCommand("copy") ? "Copied" : "Selected";
  setTimeout(() => (button.textContent = button.dataset.label), 1500);
}
