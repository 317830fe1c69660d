// The range of time and the region that the figures of one section share.
const GAP = -32768;

function unpack(array) {
  const kind = { f4: Float32Array, f8: Float64Array, i2: Int16Array }[array.dtype];
  array.values ??= new kind(Uint8Array.from(atob(array.bdata), (letter) => letter.charCodeAt(0)).buffer);
  return array.values;
}

class Steering {
  constructor(element) {
    Object.assign(this, JSON.parse(element.dataset.clock), { figures: [], region: -1, regionName: "" });
    this.whole = [this.edges[0], this.edges.at(-1)];
    this.range = this.window;
    const length = () => this.range[1] - this.range[0];
    const moves = {
      first: () => this.window,
      whole: () => this.whole,
      earlier: () => this.range.map((end) => end - length()),
      later: () => this.range.map((end) => end + length()),
    };
    for (const button of element.querySelectorAll("button")) button.onclick = () => this.show(moves[button.name]());
    const select = element.querySelector("select");
    select?.addEventListener("change", () => {
      this.region = select.selectedIndex - 1;
      this.regionName = this.region < 0 ? "" : select.selectedOptions[0].text;
      this.show(this.range);
    });
  }

  show([from, to]) {
    const length = Math.min(to - from, this.whole[1] - this.whole[0]);
    const start = Math.max(this.whole[0], Math.min(from, this.whole[1] - length));
    this.range = [start, start + length];
    for (const figure of this.figures) figure.renew();
  }

  follow(plot) {
    plot.on("plotly_relayout", (change) => {
      if ("xaxis.range[0]" in change) this.show(plot.layout.xaxis.range.map((end) => this.number(end)));
    });
    plot.on("plotly_doubleclick", () => this.show(this.whole));
  }

  number(end) {
    if (!this.stamps) return end;
    const [day, time = "00:00"] = end.split(/[ T]/);
    return Date.parse(`${day}T${time.length < 3 ? `${time}:00` : time}Z`);
  }

  written(end) {
    return this.stamps ? new Date(end).toISOString().slice(0, 19) : end;
  }

  // The layout's own ticks mark where ranges of rows begin. They stay as rules when days take their place.
  withDays(layout, width) {
    const days = this.days.filter(([x]) => x >= this.range[0] && x < this.range[1]);
    if (!days.length || days.length > 16) return layout;
    const shown = days.filter((_, index) => index % Math.ceil((60 * days.length) / width) === 0);
    const line = { color: layout.xaxis.gridcolor, width: 1 };
    const rules = layout.xaxis.tickvals.map((x) => ({ type: "line", x0: x, x1: x, y0: 0, y1: 1, yref: "paper", line }));
    const ticks = { tickvals: shown.map(([x]) => x), ticktext: shown.map(([, text]) => text), showgrid: false };
    return { ...layout, shapes: [...layout.shapes, ...rules], xaxis: { ...layout.xaxis, ...ticks } };
  }

  // Plotly gets only the steps in view. That is quicker, and fits the y axis to them.
  cut({ data, layout: plain, regional }, width) {
    const layout = this.withDays(plain, width - plain.margin.l);
    const own = regional && this.region >= 0;
    const edges = own ? this.region_edges : this.edges;
    const first = Math.max(edges.findLastIndex((edge) => edge <= this.range[0]), 0);
    const stop = edges.findIndex((edge) => edge >= this.range[1]) + 1 || edges.length;
    const x = edges.slice(first, stop).map((edge) => this.written(edge));
    const ofAll = (trace) => (trace.x ? trace : { ...trace, x, y: unpack(trace.y).slice(first, stop) });
    const ofRegion = ({ rows, scales, ...trace }) => {
      const row = rows.indexOf(this.region);
      if (row < 0) return [];
      const whole = unpack(trace.y).subarray(row * edges.length + first, row * edges.length + stop);
      // The last digits are those of the packing.
      const scale = unpack(scales)[row];
      const grain = 10 ** Math.ceil(Math.log10(scale));
      return { ...trace, x, y: Float64Array.from(whole, (each) => (each === GAP ? NaN : Math.round((each * scale) / grain) * grain)) };
    };
    return {
      data: own ? regional.data.flatMap(ofRegion) : data.map(ofAll),
      layout: {
        ...layout,
        xaxis: { ...layout.xaxis, range: this.range.map((end) => this.written(end)) },
        yaxis: own ? { ...layout.yaxis, title: { ...layout.yaxis.title, text: regional.label } } : layout.yaxis,
      },
    };
  }
}
