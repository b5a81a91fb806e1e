// Draws means with Plotly, as curves or as heat maps, and writes the config's entry for the same figure.
"use strict";

const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888", "#882255", "#999933"];
const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x"];
const MOST_PANELS = 20;
const MOST_CURVES = 20;
const PANEL_WIDTH = 230; // pixels, at least
const PANEL_GAP = { across: 14, down: 34 };

/** Plotly reads tags and entities in its texts. */
const asText = (words) => words.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const shortened = (words, most) => (words.length > most ? `${words.slice(0, most / 2 - 1)}…${words.slice(-most / 2)}` : words);

function codesOn(role, cells) {
  return [...new Set(cells.map((cell) => cell.codes[role]))].sort((first, second) => first - second);
}

/** Draws the plot, and returns sentences on what it does not show. `onCell` gets the cell of a click. */
function drawPlot(node, means, onCell) {
  const [allPanels, allCurves] = [codesOn("panels", means.cells), codesOn("curves", means.cells)];
  const [panels, curves] = [allPanels.slice(0, MOST_PANELS), allCurves.slice(0, MOST_CURVES)];
  const cells = means.cells.filter((cell) => panels.includes(cell.codes.panels) && curves.includes(cell.codes.curves));
  const values = cells.map((cell) => cell.mean).filter((mean) => mean !== null);
  const top = means.score.usefulUpTo;
  const isCut = top !== null && greatest(values) > top && least(values) < top;
  const drawing = (means.axes.y ? heatMaps : curvePlots)(means, cells, values, isCut ? top : null, curves);

  const layout = gridLayout(node.clientWidth, means.axes.panels, panels, drawing);
  const traces = panels.flatMap((code, place) => {
    const own = drawing.tracesOf(cells.filter((cell) => cell.codes.panels === code));
    return own.map((trace) => ({ ...trace, xaxis: `x${place + 1}`, yaxis: `y${place + 1}`, hoverinfo: "text" }));
  });
  traces.forEach((trace, place) => {
    const isFirst = traces.findIndex((other) => other.legendgroup === trace.legendgroup) === place;
    trace.showlegend = Boolean(means.axes.curves) && isFirst;
  });
  Plotly.react(node, traces, layout, { displayModeBar: false, doubleClick: "reset" });
  node.removeAllListeners("plotly_click");
  node.on("plotly_click", ({ points: [point] }) => {
    const cell = traces[point.curveNumber].cellAt(point);
    if (cell) onCell(cell);
  });
  return [
    panels.length < allPanels.length && `These are the first ${panels.length} of ${allPanels.length} panels.`,
    curves.length < allCurves.length && `These are the first ${curves.length} of ${allCurves.length} curves.`,
    isCut && `Means above ${top} are cut off.`,
  ].filter(Boolean);
}

function gridLayout(width, axis, panels, drawing) {
  const count = Math.max(panels.length, 1);
  const lines = Math.ceil(count / Math.max(1, Math.floor((width - 60) / PANEL_WIDTH)));
  const columns = Math.ceil(count / lines);
  const height = lines > 1 ? 190 * lines + 110 : 380;
  const layout = {
    width,
    height,
    margin: { l: 50, r: 10, t: 30, b: 45 },
    font: { family: "system-ui, sans-serif", size: 12 },
    hovermode: "closest",
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom", // a finger must be able to scroll
    legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom" },
    coloraxis: drawing.coloraxis,
    annotations: [],
  };
  const [across, down] = [PANEL_GAP.across / width, PANEL_GAP.down / height];
  for (let place = 0; place < count; place++) {
    const [column, line] = [place % columns, Math.floor(place / columns)];
    const x = [(column * (1 + across)) / columns, ((column + 1) * (1 + across)) / columns - across];
    const y = [1 - ((line + 1) * (1 + down)) / lines + down, 1 - (line * (1 + down)) / lines];
    const name = place ? place + 1 : "";
    layout[`xaxis${name}`] = panelAxis(drawing.x, x, `y${name}`, place + columns >= count, place && "x");
    layout[`yaxis${name}`] = panelAxis(drawing.y, y, `x${name}`, column === 0, place && "y");
    if (axis && panels.length) {
      const text = asText(shortened(axis.settings[panels[place]], 34));
      const middle = { xref: "paper", yref: "paper", x: (x[0] + x[1]) / 2, y: y[1], xanchor: "center", yanchor: "bottom" };
      layout.annotations.push({ ...middle, text, showarrow: false });
    }
  }
  return layout;
}

function panelAxis({ label, ...shared }, domain, anchor, isOuter, matches) {
  return {
    ...structuredClone(shared),
    domain: domain.map((end) => Math.min(Math.max(end, 0), 1)),
    anchor,
    matches: matches || undefined,
    showticklabels: isOuter,
    title: { text: isOuter ? asText(shortened(label, 40)) : "", standoff: 8 },
    automargin: isOuter,
    zeroline: false,
    showline: true,
    mirror: true,
    linecolor: "#b8bec5",
  };
}

function evenAxis(axis, codes) {
  const every = Math.ceil(codes.length / 40);
  const places = codes.map((_, place) => place).filter((place) => place % every === 0);
  const ticktext = places.map((place) => asText(shortened(axis.words[codes[place]], 24)));
  return { label: axis.label, type: "linear", tickvals: places, ticktext, range: [-0.5, codes.length - 0.5] };
}

function hoverText({ score, axes }, cell) {
  const settings = Object.entries(axes).map(([role, axis]) => axis.settings[cell.codes[role]]);
  const interval = cell.low === null ? "" : ` [${numberText(cell.low)}, ${numberText(cell.high)}]`;
  const mean = `${score.label}: ${numberText(cell.mean)}${interval}`;
  return [...settings, mean, `${cell.rows.length} rows`].map(asText).join("<br>");
}

function heatMaps(means, cells, values, top) {
  const { score, axes } = means;
  const [across, upwards] = [codesOn("x", cells), codesOn("y", cells)];
  const [cmin, cmax] = score.isShare ? [0, 1] : [least(values), top ?? greatest(values)];
  const colorbar = { title: { text: asText(shortened(score.label, 40)), side: "right" }, thickness: 12 };
  const reversescale = score.better === "lower" && score.ideal === null;
  return {
    x: { ...evenAxis(axes.x, across), showgrid: false },
    y: { ...evenAxis(axes.y, upwards), showgrid: false },
    coloraxis: { colorscale: "Viridis", reversescale, cmin, cmax, colorbar },
    tracesOf(own) {
      const grid = upwards.map(() => across.map(() => null));
      for (const cell of own) grid[upwards.indexOf(cell.codes.y)][across.indexOf(cell.codes.x)] = cell;
      const each = (read) => grid.map((line) => line.map((cell) => cell && read(cell)));
      const [z, hovertext] = [each((cell) => cell.mean), each((cell) => hoverText(means, cell))];
      const cellAt = (point) => grid[point.y]?.[point.x];
      return [{ type: "heatmap", z, hovertext, coloraxis: "coloraxis", hoverongaps: false, cellAt }];
    },
  };
}

/** Chooses the scale on which rising numbers lie most evenly, as views/ticks.py does. */
function scaleFor(numbers) {
  if (numbers.length < 2 || numbers.includes(null)) return "even";
  const leastGap = (places) => least(places.slice(1).map((next, place) => next - places[place])) / (places.at(-1) - places[0]);
  const linear = leastGap(numbers);
  const log = numbers[0] > 0 && numbers.at(-1) >= 4 * numbers[0] ? leastGap(numbers.map(Math.log)) : 0;
  const isLogButForZero = numbers[0] === 0 && scaleFor(numbers.slice(1)) === "log";
  if (Math.max(linear, log) < 0.025 && (numbers.length <= 12 || isLogButForZero)) return "even";
  return log >= linear ? "log" : "linear";
}

function curvePlots(means, cells, values, top, curves) {
  const { score, axes } = means;
  const codes = codesOn("x", cells);
  const numbers = codes.map((code) => axes.x.numbers[code]);
  const scale = scaleFor(numbers);
  const isUneven = scale === "even" && numbers.length > 1 && !numbers.includes(null);
  const hasNumbers = numbers.some((number) => number !== null);
  let x = { ...evenAxis(axes.x, codes), label: axes.x.label + (isUneven ? " (not to scale)" : "") };
  if (scale !== "even") {
    const ticks = { tickvals: numbers, ticktext: codes.map((code) => asText(axes.x.words[code])) };
    x = { label: axes.x.label, type: scale, ...(axes.x.isRounded || codes.length > 12 ? {} : ticks) };
  }
  const placeOf = (cell) => {
    if (scale !== "even") return axes.x.isRounded ? median(cell.rows.map((row) => axes.x.values[row])) : axes.x.numbers[cell.codes.x];
    const shift = hasNumbers ? 0 : (curves.indexOf(cell.codes.curves) + 0.5) / curves.length - 0.5;
    return codes.indexOf(cell.codes.x) + shift / 2;
  };
  const isWide = top === null && score.high === null && least(values) > 0 && greatest(values) > 30 * least(values);
  const y = { label: score.label, type: isWide ? "log" : "linear", exponentformat: "e" };
  if (score.isShare || top !== null) y.range = score.isShare ? [-0.04, 1.04] : [0, top];

  function curveOf(code, own) {
    const index = code ?? 0;
    const color = COLOURS[index % COLOURS.length];
    // Names, such as the rules among the numbers for α, stand alone.
    const isName = (cell) => axes.x.numbers[cell.codes.x] === null;
    const points = own.toSorted((first, second) => first.codes.x - second.codes.x).flatMap((cell) => (isName(cell) ? [null, cell] : [cell]));
    const each = (read) => points.map((cell) => cell && read(cell));
    const reach = (end) => each((cell) => (cell[end] === null ? 0 : Math.abs(cell[end] - cell.mean)));
    return {
      type: "scatter",
      mode: hasNumbers ? "lines+markers" : "markers",
      name: axes.curves ? asText(shortened(axes.curves.settings[code], 60)) : "",
      legendgroup: String(code),
      x: each(placeOf),
      y: each((cell) => cell.mean),
      hovertext: each((cell) => hoverText(means, cell)),
      error_y: { array: reach("high"), arrayminus: reach("low"), symmetric: false, thickness: 1, width: 0, color },
      marker: { color, size: 8, symbol: SYMBOLS[index % SYMBOLS.length] },
      line: { color, width: 1.5 },
      cellAt: (point) => points[point.pointNumber],
    };
  }
  const tracesOf = (own) => codesOn("curves", own).map((code) => curveOf(code, own.filter((cell) => cell.codes.curves === code)));
  return { x, y, tracesOf };
}

/** Returns the YAML that draws this view with these conditions as a figure of the run. */
function figureEntry(view, where) {
  const isPlain = (text) => /^[A-Za-z0-9_][\w.+-]*$/.test(text) && !/^(null|true|false|yes|no|on|off)$/i.test(text);
  const yaml = (value) => {
    if (Array.isArray(value)) return `[${value.map(yaml).join(", ")}]`;
    if (typeof value !== "object") return isPlain(String(value)) ? String(value) : JSON.stringify(value);
    return `{${Object.entries(value).map(([key, inner]) => `${yaml(key)}: ${yaml(inner)}`).join(", ")}}`;
  };
  const entry = Object.fromEntries(["x", "y", "value", "curves", "panels"].filter((key) => view[key]).map((key) => [key, view[key]]));
  if (where.length) entry.where = Object.fromEntries(where);
  const name = `${view.value}_by_${view.x}`.slice(0, 64);
  return `figures:\n  ${yaml(name)}: ${yaml(entry)}`;
}
