
// The trajectories and the map in 3D, in parallel projection.

// The middle of the paths, and a radius that also takes in the nearer half of the map.
function boundingSphere(paths, map) {
  const extents = ["x", "y", "z"].map((axis) => extent(paths.map((path) => path[axis])));
  const centre = extents.map(([low, high]) => (low + high) / 2);
  const distances = (map?.x ?? [])
    .map((x, i) => Math.hypot(x - centre[0], map.y[i] - centre[1], map.z[i] - centre[2]))
    .sort((a, b) => a - b);
  const pathRadius = Math.hypot(...extents.map(([low, high]) => high - low)) / 2;
  return { centre, radius: Math.max(pathRadius, distances[distances.length >> 1] ?? 0) };
}

function projection({ yaw, pitch, zoom }, { centre, radius }, box) {
  const scale = (zoom * box.height) / (2 * radius);
  return (x, y, z) => {
    const [dx, dy, dz] = [x - centre[0], y - centre[1], z - centre[2]];
    const right = dx * Math.cos(yaw) - dy * Math.sin(yaw);
    const away = dx * Math.sin(yaw) + dy * Math.cos(yaw);
    const up = away * Math.sin(pitch) + dz * Math.cos(pitch);
    return [box.left + box.width / 2 + scale * right, box.top + box.height / 2 - scale * up];
  };
}

// Three arms of a round length along the world's axes, in the lower left corner.
function scaleTripod(project, { centre, radius }, zoom, box) {
  const length = ticks([0, (0.25 * radius) / zoom], 1.5).at(-1);
  const origin = project(...centre);
  const corner = [box.left + 85, box.top + box.height - 65];
  return ["x", "y", "z"].flatMap((axis, i) => {
    const tip = project(...centre.map((value, k) => value + (k === i ? length : 0)));
    const along = (share) => corner.map((value, k) => value + share * (tip[k] - origin[k]));
    return [svg("path", { d: `M${formatPoint(corner)}L${formatPoint(along(1))}`, stroke: INK }),
            label(...along(1.35), `${axis} ${formatNumber(length)} m`)];
  });
}

function orbitView(paths, map) {
  const [width, height] = [680, 460];
  const image = canvas("3D view", width, height);
  const [key, top] = legend(paths, width);
  const box = { left: 0, top, width, height: height - top };
  const scene = clippedTo(box);
  image.append(key, scene);
  image.classList.add("orbit");

  const sphere = boundingSphere(paths, map);
  const view = { yaw: 0.6, pitch: 0.5, zoom: 1 };
  let project;
  const pointOf = (points, i) => project(points.x[i], points.y[i], points.z[i]);
  const draw = () => {
    project = projection(view, sphere, box);
    scene.replaceChildren(
      ...(map ? [cloud(map, (i) => pointOf(map, i))] : []),
      ...paths.map((path) => curve(path, (i) => pointOf(path, i))),
      ...scaleTripod(project, sphere, view.zoom, box));
  };
  draw();

  image.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1) return;
    view.yaw += 0.01 * event.movementX;
    view.pitch = Math.min(Math.max(view.pitch + 0.01 * event.movementY, -Math.PI / 2), Math.PI / 2);
    draw();
  });
  image.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    view.zoom *= Math.exp(-0.002 * event.deltaY);
    draw();
  }, { passive: false });
  addHover(image, (pointer) => describeNearestPosition(paths, pointOf, pointer));
  return exportableFigure(image);
}
