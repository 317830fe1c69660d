// Draws each figure when the reader comes near it, and again when its width, its data or the theme has changed.
const touch = matchMedia("(pointer: coarse)").matches;
const NARROW = 480;

// Where labels would cover each other at this size, the earlier one stays. Zooming in brings the others back.
function hideCoveredLabels(plot) {
  const kept = [];
  // On a small map names must stand well apart, or they hide what they name.
  const gap = plot.layout.yaxis.scaleanchor && plot.layout.width < NARROW ? 6 : -3;
  const covers = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom + gap && b.top < a.bottom + gap;
  const labels = [...plot.querySelectorAll(".annotation-text")].map((text) => [text, text.getBoundingClientRect()]);
  for (const [text, box] of labels) {
    const covered = kept.some((other) => covers(box, other));
    text.style.visibility = covered ? "hidden" : "";
    if (!covered) kept.push(box);
  }
}

function inTwoLines(text) {
  const spaces = [...text.matchAll(/ /g)].map((space) => space.index);
  if (text.length < 16 || !spaces.length) return text;
  const at = spaces.sort((a, b) => Math.abs(2 * a - text.length) - Math.abs(2 * b - text.length))[0];
  return `${text.slice(0, at + 1)}<br>${text.slice(at + 1)}`;
}

function fit(layout, width) {
  if (layout.yaxis.scaleanchor) {
    const [x, y] = [layout.xaxis.range, layout.yaxis.range];
    layout.height = Math.max(260, Math.min(layout.height, (width * (y[1] - y[0])) / (x[1] - x[0]) + layout.margin.b));
  }
  if (width < NARROW) {
    layout.font.size = 10.5;
    for (const label of layout.annotations ?? []) label.font.size = 9.5;
  }
  if (width < NARROW && layout.barmode) {
    layout.yaxis.ticktext = layout.yaxis.ticktext.map(inTwoLines);
    const least = layout.yaxis.ticktext.some((text) => text.includes("<br>")) ? 30 : 0;
    layout.height = Math.max(layout.height, 66 + least * layout.yaxis.ticktext.length);
  }
  // A finger on a figure should scroll the page.
  if (touch) layout.dragmode = false;
  layout.width = width;
}

class Figure {
  constructor(plot, described, steering) {
    Object.assign(this, { plot, described, steering, near: false, stale: true });
    this.card = plot.closest("figure");
    this.buttons = [...this.card.querySelectorAll(".legend button")];
    for (const button of this.buttons) {
      button.onclick = () => {
        button.setAttribute("aria-pressed", button.getAttribute("aria-pressed") === "false");
        this.renew();
      };
    }
    described.data.forEach((trace, index, all) => trace.x === "same" && (trace.x = all[index - 1].x));
    plot.style.height = `${described.layout.height}px`;
    steering?.figures.push(this);
  }

  renew() {
    this.stale = true;
    delete this.plot.dataset.drawn;
    this.update();
  }

  update() {
    const due = this.stale || this.width !== this.plot.clientWidth;
    if (!due || !(this.near || printing()) || this.plot.closest("details:not([open])")) return;
    [this.stale, this.width] = [false, this.plot.clientWidth];
    // One figure's fault must not cost the others.
    this.draw().catch(reportError);
  }

  async draw() {
    const { plot, steering } = this;
    const { data, layout } = themed(steering ? steering.cut(this.described, this.width) : this.described);
    const off = this.buttons.flatMap((button, entry) => (button.getAttribute("aria-pressed") === "false" ? `${entry}` : []));
    // Totals are of all the series, so they go while one is hidden.
    for (const trace of data) trace.visible = trace.legendgroup === "totals" ? !off.length : !off.includes(trace.legendgroup);
    this.buttons.forEach((button, entry) => {
      button.hidden = !data.some((trace) => trace.legendgroup === `${entry}`);
      button.firstChild.style.backgroundColor = themedColour(button.dataset.colour);
    });
    if (steering?.regionName) this.card.querySelector("h3").dataset.region = steering.regionName;
    else delete this.card.querySelector("h3").dataset.region;
    fit(layout, this.width);
    plot.style.height = `${layout.height}px`;
    const first = !plot.data;
    const drawing = Plotly.react(plot, data, layout, {
      displaylogo: false,
      displayModeBar: !steering && !layout.xaxis.fixedrange && "hover",
      modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
      doubleClick: steering ? false : "reset",
      showTips: false,
    });
    // Printing does not wait for the promise.
    hideCoveredLabels(plot);
    await drawing;
    hideCoveredLabels(plot);
    if (first) {
      steering?.follow(plot);
      plot.on("plotly_relayout", () => hideCoveredLabels(plot));
    }
    plot.dataset.drawn = "";
  }
}

const steerings = new Map([...document.querySelectorAll(".steering")].map((each) => [each.closest("section"), new Steering(each)]));
const described = JSON.parse(document.getElementById("figures").textContent);
const figures = new Map(
  [...document.querySelectorAll(".plot")].map((plot, index) => {
    const steering = described[index].steered ? steerings.get(plot.closest("section")) : undefined;
    return [plot.closest("figure"), new Figure(plot, described[index], steering)];
  }),
);
const renewAll = () => figures.forEach((figure) => figure.renew());

const nearing = new IntersectionObserver(
  (changes) => {
    for (const { target, isIntersecting } of changes) {
      figures.get(target).near = isIntersecting;
      setTimeout(() => figures.get(target).update());
    }
  },
  { rootMargin: "300px 0px" },
);
const resizing = new ResizeObserver((changes) => changes.forEach(({ target }) => setTimeout(() => figures.get(target).update())));
for (const card of figures.keys()) {
  nearing.observe(card);
  resizing.observe(card);
}
darkScheme.addEventListener("change", () => printing() || renewAll());
for (const link of document.querySelectorAll("nav a")) {
  link.addEventListener("click", () => document.querySelector(`${link.hash} > details`)?.setAttribute("open", ""));
}

addEventListener("beforeprint", () => {
  document.documentElement.classList.add("printing");
  renewAll();
  for (const table of document.querySelectorAll("details[open] > .scroll > table")) {
    table.style.setProperty("--fit", Math.min(1, table.parentNode.clientWidth / table.offsetWidth));
  }
});
addEventListener("afterprint", () => {
  document.documentElement.classList.remove("printing");
  renewAll();
});
document.body.dataset.ready = "";
