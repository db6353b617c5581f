
// Flat plots: values over time, and the trajectory from above.

// Short enough to stay clear of the axis's label.
const formatTick = (value) =>
  (value !== 0 && Math.abs(value) < 1e-3 ? Number(value.toPrecision(5)).toExponential() : formatNumber(value));

// Draws the grid and the labels. Returns the mapping from values to points of the image.
function drawAxes(image, box, xRange, yRange, xLabel, yLabel) {
  const toX = (x) => box.left + (box.width * (x - xRange[0])) / (xRange[1] - xRange[0]);
  const toY = (y) => box.top + (box.height * (yRange[1] - y)) / (yRange[1] - yRange[0]);
  const bottom = box.top + box.height;
  for (const x of ticks(xRange, box.width / 70)) {
    image.append(svg("path", { d: `M${toX(x)} ${box.top}V${bottom}`, stroke: GRID }),
                 label(toX(x), bottom + 14, formatNumber(x)));
  }
  for (const y of ticks(yRange, Math.min(box.height / 35, 6))) {
    image.append(svg("path", { d: `M${box.left} ${toY(y)}h${box.width}`, stroke: GRID }),
                 label(box.left - 5, toY(y) + 4, formatTick(y), { "text-anchor": "end" }));
  }
  image.append(
    label(box.left + box.width / 2, bottom + 30, xLabel, { class: "axis" }),
    label(-box.top - box.height / 2, 15, yLabel, { class: "axis", transform: "rotate(-90)" }));
  return (x, y) => [toX(x), toY(y)];
}

function startChart(title, allSeries, width, height) {
  const image = canvas(title, width, height);
  const [key, top] = legend(allSeries, width);
  image.append(key);
  return [image, { left: 68, top, width: width - 80, height: Math.max(height - top - 38, 40) }];
}

// A nested image, which hides what lies outside the box.
function clippedTo({ left, top, width, height }, ...children) {
  return svg("svg", { x: left, y: top, width, height, viewBox: `${left} ${top} ${width} ${height}` },
    ...children);
}

const bandEdge = ({ bound, centre }, sign) => bound.map((value, i) => (centre?.[i] ?? 0) + sign * value);

function band(series, toPoint) {
  const [upper, lower] = [1, -1].map((sign) => bandEdge(series, sign));
  const edge = (values) => (i) => formatPoint(toPoint(series.t[i], values[i]));
  const d = unbrokenStretches(series.t).map((part) =>
    `M${[...part.map(edge(upper)), ...part.map(edge(lower)).reverse()].join("L")}Z`);
  return svg("path", { class: "band", d: d.join(""), fill: series.colour, opacity: 0.15 });
}

// Each series is {name, t, y} and may have a `bound`, which is drawn as a band about its `centre` or zero.
// `waits` are the stretches of time to shade.
function timeChart(title, quantity, unit, givenSeries, waits = []) {
  const allSeries = givenSeries
    .map((series, i) => ({ colour: COLOURS[i % COLOURS.length], ...series }))
    .filter((series) => series.t.length > 0);
  if (allSeries.length === 0) return null;
  const bounded = allSeries.filter((series) => series.bound);
  const [image, box] = startChart(title, allSeries, 460, 250);
  const toPoint = drawAxes(image, box,
    extent([...allSeries.map((series) => series.t), ...waits]),
    extent([...allSeries.map((series) => series.y),
            ...bounded.flatMap((series) => [bandEdge(series, 1), bandEdge(series, -1)])]),
    "time [s]", `${quantity} [${unit}]`);
  const pointOf = (series, i) => toPoint(series.t[i], series.y[i]);
  for (const wait of waits) {
    const [from, to] = wait.map((t) => toPoint(t, 0)[0]);
    image.append(svg("rect", { class: "wait", x: from, y: box.top, width: Math.max(to - from, 1),
                               height: box.height, fill: INK, opacity: 0.1 }));
  }
  image.append(...bounded.map((series) => band(series, toPoint)),
               ...allSeries.map((series) => curve(series, (i) => pointOf(series, i))));

  addHover(image, ([x]) => {
    const nearest = allSeries.map((series) =>
      [series, indexOfLeast(series.t.length, (i) => Math.abs(pointOf(series, i)[0] - x))]);
    const describe = ([{ name, t, y, bound }, i]) =>
      `${name}: ${formatNumber(y[i])} ${unit}${bound ? ` (3σ ${formatNumber(bound[i])})` : ""}` +
      ` at ${t[i].toFixed(2)} s`;
    return { points: nearest.map(([series, i]) => pointOf(series, i)), lines: nearest.map(describe) };
  });
  return exportableFigure(image);
}

// One lane of bars for each entry of `lanes`, which maps names to stretches of time.
function timelineChart(title, lanes, times) {
  if (times.length === 0) return null;
  const entries = Object.entries(lanes);
  const image = canvas(title, 460, 250);
  const box = { left: 68, top: 30, width: 380, height: 182 };
  const span = extent([times]);
  const toX = (t) => box.left + (box.width * (Math.max(t, span[0]) - span[0])) / (span[1] - span[0]);
  const bottom = box.top + box.height;
  for (const t of ticks(span, box.width / 70)) {
    image.append(svg("path", { d: `M${toX(t)} ${box.top}V${bottom}`, stroke: GRID }),
                 label(toX(t), bottom + 14, formatNumber(t)));
  }
  image.append(label(box.left + box.width / 2, bottom + 30, "time [s]", { class: "axis" }));
  if (entries.length === 0) image.append(label(box.left + box.width / 2, 120, "no rest and no fault"));
  const pitch = box.height / Math.max(entries.length, 6);
  entries.forEach(([name, spells], i) => {
    const top = box.top + i * pitch;
    image.append(label(box.left, top + 10, name.replaceAll("_", " "), { "text-anchor": "start" }),
      ...spells.map(([from, to]) => svg("rect", {
        class: "spell", x: toX(from), y: top + 13, width: Math.max(toX(to) - toX(from), 1),
        height: Math.max(pitch - 18, 2), fill: COLOURS[i % COLOURS.length] })));
  });
  return exportableFigure(image);
}

// Each path is {name, colour, t, x, y, z}. Both axes have the same scale.
function topView(paths, map) {
  const [image, box] = startChart("Top view", paths, 680, 460);
  const [xs, ys] = ["x", "y"].map((axis) => extent(paths.map((path) => path[axis])));
  const metresPerUnit = Math.max((xs[1] - xs[0]) / box.width, (ys[1] - ys[0]) / box.height);
  const widen = ([low, high], units) => [-1, 1].map((sign) => (low + high + sign * units * metresPerUnit) / 2);
  const toPoint = drawAxes(image, box, widen(xs, box.width), widen(ys, box.height), "x [m]", "y [m]");
  const pointOf = (points, i) => toPoint(points.x[i], points.y[i]);
  if (map) image.append(clippedTo(box, cloud(map, (i) => pointOf(map, i))));
  image.append(...paths.filter(({ loops }) => loops?.length).map((path) => loopLines(path, (i) => pointOf(path, i))));
  image.append(...paths.map((path) => curve(path, (i) => pointOf(path, i))));
  addHover(image, (pointer) => describeNearestPosition(paths, pointOf, pointer));
  return exportableFigure(image);
}
