
// Lays out the page from the data that evaluation/report/ wrote into it.

const AXES = ["x", "y", "z"];

const figureGrid = (figures, size = "") => html("div", { class: `figures ${size}` }, ...figures);

function addSection(title, note, givenFigures, size = "") {
  const figures = givenFigures.filter((figure) => figure !== null);
  if (figures.length === 0) return;
  document.querySelector("main").append(
    html("h2", {}, title), html("p", {}, note), figureGrid(figures, size));
}

function errorCharts(trajectories, waits) {
  const chart = (title, unit, column, boundColumn) => timeChart(title, "error", unit,
    trajectories.filter((it) => column !== "ate_deg" || !it.rotation_undetermined)
      .map(({ name, colour, errors, has_covariance }) => (
        { name, colour, t: errors.t, y: errors[column], bound: has_covariance && errors[boundColumn] })),
    waits);
  const perAxis = (title, unit, prefix) => AXES.map((axis) =>
    chart(`${title} ${axis}`, unit, `${prefix}_${axis}`, `${prefix}_bound_${axis}`));
  return {
    fitted: [chart("Position error", "m", "ate_m"), chart("Rotation error", "deg", "ate_deg")],
    perAxis: [...perAxis("Position error in", "m", "position"),
              ...perAxis("Rotation error about", "deg", "rotation")],
  };
}

// Returns false if there is nothing to show.
function addScene({ name, trajectories: given, map, loops }, run) {
  const trajectories = given
    .map((trajectory, i) => ({ colour: COLOURS[i % COLOURS.length], ...trajectory }))
    .filter(({ path }) => path.t.length > 0);
  if (trajectories.length === 0) return false;
  const paths = trajectories.map((trajectory) => ({ ...trajectory, ...trajectory.path }));
  paths[0].loops = loops;
  const truth = trajectories.find(({ errors }) => errors.t.length > 0)?.errors;
  if (truth) {
    paths.unshift({ name: "ground truth", colour: INK, dashed: true,
                    t: truth.t, x: truth.true_x, y: truth.true_y, z: truth.true_z });
  }
  const heading = (text) => (name ? `${name}: ${text.toLowerCase()}` : text);
  addSection(heading("Trajectory"),
    `${truth ? "Fitted to the ground truth by a rotation and a translation." : "There is no ground truth."}` +
    (loops.length > 0 ? " In the top view, red lines join the two ends of each loop." : "") +
    " Drag the 3D view to turn it; Ctrl and the wheel zoom.",
    [topView(paths, map), orbitView(paths, map)], "large");
  const charts = errorCharts(trajectories, run?.waits);
  addSection(heading("Error"), "After the same fit. The ATE is the root mean square of these." +
    (trajectories.some((it) => it.rotation_undetermined)
      ? " The path is too straight or too small to determine the fit's rotation, so that error is left out." : ""),
    charts.fitted);
  if (run) addDiagnosis(run);
  addSection(heading("Error and its 3σ band"),
    "Position and yaw are aligned at the first pose only, as the covariance assumes.", charts.perAxis);
  return true;
}

// One series for each entry of `columns`, which maps names in the legend to columns of `table`.
const seriesOf = (table, columns) =>
  Object.entries(columns).map(([name, column]) => ({ name, t: table.t, y: table[column] }));

function addHealth({ health, timeline, waits }) {
  const chart = (title, quantity, unit, columns) =>
    timeChart(title, quantity, unit, seriesOf(health, columns), waits);
  addSection("Health", "What was concluded about the sensors; health.csv has every frame.", [
    timelineChart("Rest and faults", timeline, health.t),
    chart("Trust in the tracks", "features", "count", { inliers: "inliers", distrusted: "distrusted" }),
    chart("Tracking noise", "sigma", "px", { assumed: "pixel_sigma" }),
    chart("Gyro noise", "density", "rad/s/√Hz", { assumed: "gyro_noise" }),
    chart("Accelerometer noise", "density", "m/s²/√Hz", { assumed: "accel_noise" }),
    chart("Uncertainty of the scale", "sigma", "%", { scale: "scale_sigma" }),
  ]);
}

function addDiagnosis(run) {
  addObservations(run);
  addHealth(run);
}

function addStates({ states, waits }) {
  const vectorChart = (title, quantity, unit, prefix) => timeChart(title, quantity, unit,
    AXES.map((axis) => ({ name: axis, t: states.t, y: states[`${prefix}_${axis}`] })), waits);
  addSection("State", "Grey stretches have no pose: before initialization, or after a reset.", [
    vectorChart("Velocity in the estimator's world", "velocity", "m/s", "velocity"),
    vectorChart("Gyro bias", "bias", "rad/s", "gyro_bias"),
    vectorChart("Accelerometer bias", "bias", "m/s²", "accel_bias"),
  ]);
}

function addCalibration({ calibration, waits }) {
  const chart = ({ name, unit, given, is_free, t, y, bound }) =>
    timeChart(`${name}${is_free ? "" : " (fixed)"}`, "value", unit || "1", [
      { name: "estimate", t, y, bound, centre: y },
      { name: "given", t, y: t.map(() => given), colour: INK, dashed: true }], waits);
  const fixed = calibration.filter(({ is_free }) => !is_free);
  const others = calibration.filter((value) => !fixed.includes(value));
  if (calibration.length === 0) return;
  document.querySelector("main").append(html("h2", {}, "Calibration"),
    html("p", {}, "A value is fixed until the data contradict it. Its 3σ band shows how well they determine it."),
    figureGrid(others.map(chart)));
  if (fixed.length === 0) return;
  document.querySelector("main").append(html("details", {},
    html("summary", {}, `${fixed.length} values stayed as given`), figureGrid(fixed.map(chart))));
}

function addWorkload({ states, frames, cameras, waits }) {
  const tracked = cameras.map((i) => [`in cam${i}`, `cam${i}_features`]);
  const stages = ["read", "decode", "track", "estimate", "write"].map((stage) => [stage, stage]);
  addSection("Features and time", "In a long run, each time is the mean of several frames.", [
    timeChart("Features", "features", "count",
      [...seriesOf(frames, Object.fromEntries(tracked)), ...seriesOf(states, { used: "used_features" })], waits),
    timeChart("Time per stage", "CPU time per frame", "ms", seriesOf(frames, Object.fromEntries(stages)), waits),
  ]);
}

const { scenes = [], run, residuals = [] } = JSON.parse(document.getElementById("plots").textContent);
addSection("Residuals over the image", residualNote("one pixel is drawn as an eighth of the image's width"),
  residuals.map((field, camera) => residualFigure(field, camera, field.width / 8)));
const shown = scenes.filter((scene) => addScene(scene, run));
if (run) {
  if (shown.length === 0) addDiagnosis(run);
  addStates(run);
  addCalibration(run);
  addWorkload(run);
  addSection("Tracks", "Each feature, with its path over the last few frames." + (run.observations ? "" :
    " With write_observations=true, the report also shows the frames where the error or the rejections peak, and why " +
    "each feature was used or not."), run.snapshots.map(snapshotFigure));
}
