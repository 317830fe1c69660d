const touch = matchMedia("(pointer: coarse)").matches;

function connectLegend(plot) {
  plot.parentNode.querySelectorAll(".legend button").forEach((button, entry) => {
    button.onclick = () => {
      const visible = button.getAttribute("aria-pressed") === "false";
      const traces = plot.data.flatMap((trace, index) => (trace.legendgroup === String(entry) ? [index] : []));
      button.setAttribute("aria-pressed", visible);
      Plotly.restyle(plot, { visible }, traces);
      // Totals are of all the series, so they go while one is hidden.
      const whole = !plot.parentNode.querySelector("[aria-pressed=false]");
      const totals = plot.data.findIndex((trace) => trace.legendgroup === "totals");
      if (totals >= 0) Plotly.restyle(plot, { visible: whole }, [totals]);
    };
  });
}

async function draw(plot, { data, layout }) {
  data.forEach((trace, index) => {
    if (trace.x === "same") trace.x = structuredClone(data[index - 1].x);
  });
  const zooms = !layout.xaxis.fixedrange;
  if (layout.yaxis.scaleanchor) {
    const [x, y] = [layout.xaxis.range, layout.yaxis.range];
    const fitting = (plot.clientWidth * (y[1] - y[0])) / (x[1] - x[0]) + layout.margin.b;
    layout.height = Math.max(260, Math.min(layout.height, fitting));
  }
  plot.style.height = `${layout.height}px`;
  // A finger on a figure should scroll the page.
  if (touch) layout.dragmode = false;
  await Plotly.newPlot(plot, data, layout, {
    responsive: true,
    displaylogo: false,
    displayModeBar: zooms && "hover",
    modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
  });
  connectLegend(plot);
}

async function drawAll() {
  const figures = JSON.parse(document.getElementById("figures").textContent);
  for (const [index, plot] of document.querySelectorAll(".plot").entries()) {
    // One figure's fault must not cost the others.
    await draw(plot, figures[index]).catch(reportError);
    await new Promise((resume) => setTimeout(resume));
  }
  document.body.dataset.drawn = "all";
}

drawAll();
