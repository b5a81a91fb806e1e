// Draws the image of a row with its outlines, from the sheets that page/sheets.py has made.
"use strict";

const CANVAS = 480; // pixels
const RADIUS = 0.47 * CANVAS; // which leaves room for the electrodes
const ZERO_LEVEL = 128;
const PEAK_LEVELS = 127;
const FOUND_COLOUR = [0, 175, 105]; // green stands out from both ends of the palette
// From resistive to conductive: Brewer's RdBu, as in the run's figures.
const SIGNED = ["053061", "2166ac", "4393c3", "92c5de", "d1e5f0", "f7f7f7", "fddbc7", "f4a582", "d6604d", "b2182b", "67001f"];

const PALETTE = Array.from({ length: 256 }, (_, level) => {
  const place = (Math.max(level - 1, 0) / (2 * PEAK_LEVELS)) * (SIGNED.length - 1);
  const channel = (index, start) => parseInt(SIGNED[index].slice(start, start + 2), 16);
  const share = place - Math.floor(place);
  return [0, 2, 4].map((start) => (1 - share) * channel(Math.floor(place), start) + share * channel(Math.ceil(place), start));
});

/** Returns what the page has of a row beyond the table, with a canvas for each of its planes; or else null. */
async function pictureOf(run, row) {
  if (!run.pictures.has(row)) return null;
  const { sheet, place } = run.pictures.get(row);
  const jpeg = new Blob([bytesOf(sheet.picture)], { type: "image/jpeg" });
  const [image, details] = await Promise.all([createImageBitmap(jpeg), unpack(sheet.details)]);
  const own = details.rows[place];
  const planes = await Promise.all(
    own.planes.map(async (plane, number) => {
      const { side, across } = details;
      const tile = place * own.planes.length + number;
      const pixels = await createImageBitmap(image, (tile % across) * side, Math.floor(tile / across) * side, side, side);
      return { name: plane.name, canvas: drawPlane(pixels, plane, details, own.isSearched) };
    }),
  );
  return { ...own, planes };
}

function drawPlane(pixels, plane, details, isSearched) {
  const canvas = element("canvas", { width: CANVAS, height: CANVAS });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context.imageSmoothingQuality = "high";
  context.drawImage(pixels, CANVAS / 2 - RADIUS, CANVAS / 2 - RADIUS, 2 * RADIUS, 2 * RADIUS);
  context.putImageData(coloured(context.getImageData(0, 0, CANVAS, CANVAS), !isSearched), 0, 0);

  const pathOf = (lines) => pathThrough(lines, RADIUS / details.steps);
  const wall = pathOf(details.wall ?? []);
  if (!details.wall) wall.arc(CANVAS / 2, CANVAS / 2, RADIUS * plane.radius, 0, 2 * Math.PI);
  context.globalCompositeOperation = "destination-in";
  context.fill(wall, "evenodd");
  context.globalCompositeOperation = "source-over";
  const stroke = (path, strokeStyle, lineWidth, dashes = []) => {
    Object.assign(context, { strokeStyle, lineWidth, lineJoin: "round" }).setLineDash(dashes);
    context.stroke(path);
  };
  stroke(wall, "#555", 1.5);
  stroke(pathOf(details.contacts ?? []), "#222", 8);
  stroke(pathOf(details.truths[plane.truth]), "white", 2.2); // or else the dashes would vanish on a dark object
  stroke(pathOf(plane.found), `rgb(${FOUND_COLOUR})`, 3);
  stroke(pathOf(details.truths[plane.truth]), "black", 2.2, [7, 5]);
  return canvas;
}

/** Colours grey levels by the sign and the size of κ, and marks where they pass half the peak if asked to. */
function coloured(image, marksHalfPeak) {
  const { data } = image;
  const levels = Uint8Array.from({ length: CANVAS * CANVAS }, (_, pixel) => (data[4 * pixel + 3] ? data[4 * pixel] : ZERO_LEVEL));
  const side = (pixel) => Math.trunc((levels[pixel] - ZERO_LEVEL) / (PEAK_LEVELS / 2 + 0.25));
  const isOnLine = (pixel) => [2, -2, 2 * CANVAS, -2 * CANVAS].some((step) => Math.sign(side(pixel + step)) !== Math.sign(side(pixel)));
  for (let pixel = 2 * CANVAS; pixel < levels.length - 2 * CANVAS; pixel++) {
    const colour = marksHalfPeak && isOnLine(pixel) ? FOUND_COLOUR : PALETTE[levels[pixel]];
    for (let channel = 0; channel < 3; channel++) data[4 * pixel + channel] = colour[channel];
  }
  return image;
}

/** Each line is the steps in x and y from one point to the next, with y upwards. */
function pathThrough(lines, pixelsAStep) {
  const path = new Path2D();
  for (const steps of lines) {
    let [x, y] = [CANVAS / 2, CANVAS / 2];
    for (let place = 0; place < steps.length; place += 2) {
      x += pixelsAStep * steps[place];
      y -= pixelsAStep * steps[place + 1];
      if (place) path.lineTo(x, y);
      else path.moveTo(x, y);
    }
  }
  return path;
}
