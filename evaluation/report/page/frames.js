
// Figures in a camera's image: frames with their tracks, and what is summed over a grid.

// `content` is in the camera's pixels. `key` lists {name, colour} for a legend.
function imageFigure(title, { width, height }, content, key = []) {
  const top = key.length > 0 ? 42 : 26;
  const shownHeight = (460 * height) / width;
  const image = canvas(title, 460, top + shownHeight);
  image.querySelector("text").setAttribute("font-size", Math.min(13, 650 / title.length));  // Clear of the button.
  image.append(legend(key, 460)[0],
    svg("svg", { y: top, width: 460, height: shownHeight, viewBox: `-0.5 -0.5 ${width} ${height}` }, ...content));
  return exportableFigure(image);
}

const backdrop = ({ width, height, png }, colour) => (png
  ? svg("image", { x: -0.5, y: -0.5, width, height, preserveAspectRatio: "none", href: `data:image/png;base64,${png}` })
  : svg("rect", { x: -0.5, y: -0.5, width, height, fill: colour }));

const strokes = (name, colour, width, lines) => svg("path", {
  class: name, fill: "none", stroke: colour, "stroke-width": width, "stroke-linecap": "round",
  d: lines.map((line) => `M${line.map(formatPoint).join("L")}h0`).join("") });

function snapshotFigure(frame) {
  const { camera, t, width, trails } = frame;
  return imageFigure(`cam${camera} at ${t.toFixed(2)} s`, frame, [backdrop(frame, INK),
    strokes("trails", "#fff", width / 500, trails),
    strokes("features", "#e08bff", width / 130, trails.map((trail) => [trail[0]]))]);
}

function peakFigure(frame, verdicts) {
  const { why, camera, t, width, trails, records } = frame;
  const groups = verdicts.map(({ name, colour }, verdict) => (
    { name, colour, members: range(records.length).filter((i) => records[i].verdict === verdict) }));
  const mark = (i, name, colour) => {
    const { id, reason, residual } = records[i];
    const [cx, cy] = trails[i][0];
    return svg("circle", { class: name, cx, cy, r: width / 170, fill: colour, stroke: INK, "stroke-width": width / 900 },
      svg("title", {}, `track ${id}: ${name} (${reason})${residual ? `, ${Math.hypot(...residual).toFixed(2)} px` : ""}`));
  };
  const toPrediction = (i) => [trails[i][0], trails[i][0].map((at, axis) => at + records[i].residual[axis])];
  return imageFigure(`cam${camera} at ${t.toFixed(2)} s: ${why}`, frame, [backdrop(frame, INK),
    ...groups.map(({ colour, members }) => strokes("trails", colour, width / 600, members.map((i) => trails[i]))),
    strokes("residuals", "#fff", width / 400, range(records.length).filter((i) => records[i].residual).map(toPrediction)),
    ...groups.flatMap(({ name, colour, members }) => members.map((i) => mark(i, name, colour)))],
  groups.map(({ name, colour, members }) => ({ name: `${members.length} ${name}`, colour })));
}

// One pixel of residual is drawn `magnified` pixels long.
function residualFigure(field, camera, magnified) {
  return imageFigure(`Residuals of cam${camera}`, field, [backdrop(field, GRID),
    ...field.cells.flatMap(([x, y, dx, dy, rms]) => [
      svg("circle", { class: "residual", cx: x, cy: y, r: (magnified * rms) / 4, fill: COLOURS[0], opacity: 0.3 },
        svg("title", {}, `mean ${dx}, ${dy} px; root mean square ${rms} px`)),
      svg("path", { d: `M${x} ${y}l${magnified * dx} ${magnified * dy}`, stroke: INK, "stroke-width": field.width / 300 })])]);
}

function rejectionFigure(field, camera, [columns, rows]) {
  const [width, height] = [field.width / columns, field.height / rows];
  return imageFigure(`Rejected in cam${camera} [%]`, field, [backdrop(field, GRID),
    ...field.cells.flatMap(([x, y, share]) => [
      svg("rect", { class: "rejected", x: x - width / 2, y: y - height / 2, width, height,
                    fill: COLOURS[1], opacity: Math.sqrt(share) }),
      label(x, y + width / 10, (100 * share).toFixed(0), { "font-size": width / 3.5 })])]);
}

const residualNote = (scale) =>
  `Each line is a cell's mean residual: ${scale}. A disc's radius is a quarter of the root mean square on that ` +
  "scale. A pattern in the lines means that the lens model does not fit.";

function addObservations({ observations, cameras, waits }) {
  if (!observations) return;
  const { verdicts, counts, peaks, residuals, rejections, grid } = observations;
  addSection("Frames at the peaks",
    "Where tracking was lost, and where the error or the rejections peak. Rejected means outlier or withheld. Each feature " +
    "has its last few positions, and a white line to where the estimator expected it. Point at one for the reason.",
    peaks.map((frame) => peakFigure(frame, verdicts)));
  addSection("Verdicts", "In all cameras; observations.csv has every observation.", [
    timeChart("Observations by verdict", "observations", "count",
      verdicts.map(({ name, colour }) => ({ name, colour, t: counts.t, y: counts[name] })), waits),
    timeChart("Residual of the inliers", "root mean square", "px",
      [{ name: "inliers", t: counts.t, y: counts.inlier_rms }], waits)]);
  // Trackers differ twentyfold in their noise, so the scale follows the median cell.
  const sizes = residuals.flatMap(({ cells }) => cells.map((cell) => cell[4])).sort((a, b) => a - b);
  const perCell = Number((sizes[sizes.length >> 1] || 1).toPrecision(1));
  addSection("Residuals over the image", `Of the inliers. ${residualNote(`a cell's width stands for ${perCell} px`)}`, [
    ...residuals.map((field, i) => residualFigure(field, cameras[i], field.width / grid[0] / perCell)),
    ...rejections.map((field, i) => rejectionFigure(field, cameras[i], grid))]);
}
