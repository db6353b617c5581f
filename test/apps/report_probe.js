// Appended to a report by the tests. Uses each figure as a reader would, then replaces the page
// with what it saw, as JSON.
(() => {
  const texts = (root, selector) => [...root.querySelectorAll(selector)].map((it) => it.textContent);
  const count = (root, selector) => root.querySelectorAll(selector).length;

  const movePointer = (image, more = {}) => {
    const { left, top, width, height } = image.getBoundingClientRect();
    image.dispatchEvent(new PointerEvent("pointermove",
      { clientX: left + 0.7 * width, clientY: top + height / 2, ...more }));
  };

  let saved;
  window.Blob = function ([text]) { saved = text; };
  URL.createObjectURL = () => "";
  HTMLAnchorElement.prototype.click = () => {};

  const folded = [...document.querySelectorAll("details:not([open]) figure > svg")]
    .map((it) => it.getAttribute("aria-label"));
  for (const details of document.querySelectorAll("details")) details.open = true;

  const figures = {};
  for (const figure of document.querySelectorAll("figure")) {
    const image = figure.querySelector("svg");
    const tooltip = document.getElementById("tooltip");
    const drawing = () => image.querySelector(".curve")?.getAttribute("d");
    tooltip.textContent = "";
    movePointer(image);
    const [hover, before] = [tooltip.textContent, drawing()];
    movePointer(image, { buttons: 1, movementX: 40 });
    figure.querySelector("button").click();
    const exported = new DOMParser().parseFromString(saved, "image/svg+xml");
    figures[image.getAttribute("aria-label")] = {
      hover,
      turns: drawing() !== before,
      axes: texts(image, ".axis"),
      labels: texts(image, "text"),
      curves: count(image, ".curve"),
      bands: count(image, ".band"),
      marks: Object.fromEntries(["inlier", "outlier", "withheld", "residual", "rejected"]
        .map((name) => [name, count(image, `.${name}`)])),
      waits: count(image, ".wait"),
      map_colours: count(image, ".cloud path"),
      trails: image.querySelector(".trails")?.getAttribute("d").split("M").length ?? 0,
      png: [...atob(image.querySelector("image")?.getAttribute("href").split(",")[1] ?? "")]
        .map((letter) => letter.charCodeAt(0)),
      finite: !/NaN|Infinity|undefined/.test([...image.querySelectorAll("path, text")].map((it) => it.outerHTML)),
      exports: count(exported, "parsererror") === 0 && count(exported, "path") === count(image, "path"),
    };
  }
  const seen = {
    figures,
    // For each of a sweep's plots, the texts that do not lie within it.
    plots: [...document.querySelectorAll(".plot svg")].map((image) => {
      const frame = image.getBoundingClientRect();
      return [...image.querySelectorAll("text")].filter((text) => {
        const { left, right, top, bottom } = text.getBoundingClientRect();
        return left < frame.left || right > frame.right || top < frame.top || bottom > frame.bottom;
      }).map((text) => text.textContent);
    }),
    folded,
    title: document.querySelector("h1").textContent,
    cells: texts(document, "th, td"),
    links: [...document.querySelectorAll("a")].map((it) => it.getAttribute("href")),
    requests: performance.getEntriesByType("resource").length,
  };
  document.documentElement.textContent = JSON.stringify(seen).replace(/[<>&]/g,
    (letter) => `\\u00${letter.charCodeAt(0).toString(16)}`);
})();
