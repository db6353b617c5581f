// What all figures share. Text enters the page only as text nodes, never as markup.
"use strict";

// Okabe and Ito's colours, which stay apart under colour blindness.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const LOOP = "#d55e00";
const INK = "#1d2733";
const GRID = "#dde2e8";

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const label = (x, y, text, attributes = {}) =>
  svg("text", { x, y, fill: INK, "text-anchor": "middle", ...attributes }, text);

const formatNumber = (value) => (value === null ? "none" : String(Number(value.toPrecision(5))));
const formatPoint = ([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`;
const range = (count) => Array.from({ length: count }, (_, i) => i);

function extent(lists) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of lists.flat().filter(Number.isFinite)) {
    [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  if (low > high) return [0, 1];
  const margin = 0.04 * (high - low) || 0.1 * Math.abs(low) || 1;
  return [low - margin, high + margin];
}

// About `count` multiples of 1, 2 or 5 times a power of ten.
function ticks([low, high], count) {
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (power * factor) <= count * 1.4);
  const first = Math.ceil(low / step);
  return range(Math.floor(high / step) - first + 1).map((i) => (first + i) * step);
}

// The indices of a series, split where its times have a hole, as while tracking is lost.
function unbrokenStretches(times) {
  const steps = times.slice(1).map((t, i) => t - times[i]).sort((a, b) => a - b);
  const longest = 4 * steps[steps.length >> 1];
  const stretches = [];
  times.forEach((t, i) => {
    if (i === 0 || t - times[i - 1] > longest) stretches.push([]);
    stretches.at(-1).push(i);
  });
  return stretches;
}

function curve(series, pointAt) {
  const d = unbrokenStretches(series.t).map((part) => "M" + part.map(pointAt).map(formatPoint).join("L"));
  return svg("path", {
    class: "curve", d: d.join(""), fill: "none", stroke: series.colour, "stroke-width": 1.4,
    "stroke-linejoin": "round", "stroke-dasharray": series.dashed ? "4 3" : "none",
  });
}

// Joins the two ends of each of the path's loops. An end in another run has no point here.
function loopLines({ t, loops = [] }, pointAt) {
  const at = (time) => formatPoint(pointAt(indexOfLeast(t.length, (i) => Math.abs(t[i] - time))));
  const d = loops.map(([then, now]) => `M${at(then >= t[0] && then < now ? then : now)}L${at(now)}`);
  return svg("path", { class: "loops", d: d.join(""), stroke: LOOP, opacity: 0.5, "stroke-linecap": "round" });
}

// One path per colour, at four bits a channel, keeps thousands of points quick to redraw.
function cloud(map, pointAt) {
  const byColour = new Map();
  map.rgb.forEach((rgb, i) => {
    const colour = "#" + ((rgb & 0xf0f0f0) | 0x1080808).toString(16).slice(1);
    byColour.set(colour, `${byColour.get(colour) ?? ""}M${formatPoint(pointAt(i))}h0`);
  });
  return svg("g", { class: "cloud", "stroke-width": 1.8, "stroke-linecap": "round", opacity: 0.7 },
    ...[...byColour].map(([stroke, d]) => svg("path", { d, stroke })));
}

// Returns the legend and the y at which it ends.
function legend(allSeries, width) {
  const group = svg("g");
  let [x, y] = [12, 34];
  for (const series of allSeries) {
    const entryWidth = 32 + 6.4 * series.name.length;
    if (x > 12 && x + entryWidth > width) [x, y] = [12, y + 14];
    group.append(
      svg("path", { d: `M${x} ${y - 4}h16`, stroke: series.colour, "stroke-width": 2,
                    "stroke-dasharray": series.dashed ? "4 3" : "none" }),
      label(x + 20, y, series.name, { "text-anchor": "start" }));
    x += entryWidth;
  }
  return [group, y + 8];
}

// All styling is in attributes, so that an exported figure looks the same by itself.
function canvas(title, width, height) {
  return svg("svg", { viewBox: `0 0 ${width} ${height}`, width, height, role: "img",
                      "aria-label": title, "font-family": "sans-serif", "font-size": 11 },
    svg("rect", { width, height, fill: "#fff" }),
    label(12, 18, title, { "text-anchor": "start", "font-size": 13, "font-weight": "bold" }));
}

function exportableFigure(image) {
  const button = html("button", { title: "Save this figure as SVG" }, "SVG");
  button.addEventListener("click", () => {
    const text = new XMLSerializer().serializeToString(image);
    const href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
    const name = image.getAttribute("aria-label").toLowerCase().replace(/\W+/g, "-");
    html("a", { href, download: `${name}.svg` }).click();
  });
  return html("figure", {}, image, button);
}

function indexOfLeast(count, cost) {
  return range(count).reduce((best, i) => (cost(i) < cost(best) ? i : best), 0);
}

// `describe` turns a point of the image into the points to mark and the lines of text to show.
function addHover(image, describe) {
  const tooltip = document.getElementById("tooltip");
  const marks = image.appendChild(svg("g"));
  image.addEventListener("pointermove", (event) => {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(image.getScreenCTM().inverse());
    const { points, lines } = describe([at.x, at.y]);
    marks.replaceChildren(...points.map(([cx, cy]) => svg("circle", { cx, cy, r: 3, fill: INK })));
    tooltip.textContent = lines.join("\n");
    tooltip.hidden = false;
    tooltip.style.left = `${Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 20)}px`;
    tooltip.style.top = `${Math.min(event.clientY + 14, innerHeight - tooltip.offsetHeight)}px`;
  });
  image.addEventListener("pointerleave", () => {
    tooltip.hidden = true;
    marks.replaceChildren();
  });
}

// For addHover: the position on any of the paths that is drawn nearest to the pointer.
function describeNearestPosition(paths, pointOf, [x, y]) {
  const candidates = paths.map((path) => {
    const distance = (i) => Math.hypot(pointOf(path, i)[0] - x, pointOf(path, i)[1] - y);
    const i = indexOfLeast(path.t.length, distance);
    return { path, i, distance: distance(i) };
  });
  const { path, i } = candidates[indexOfLeast(candidates.length, (k) => candidates[k].distance)];
  return {
    points: [pointOf(path, i)],
    lines: [`${path.name} at ${formatNumber(path.t[i])} s`,
            ...["x", "y", "z"].map((axis) => `${axis}: ${formatNumber(path[axis][i])} m`)],
  };
}
