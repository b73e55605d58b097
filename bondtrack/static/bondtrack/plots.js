// Draws each <figure class="plot" data-figure>, also in what htmx swaps in. Plotly loads only where there is one.
// A point whose `customdata` is a path on this server opens that page when clicked.
(() => {
  const plotlyAddress = document.currentScript.dataset.plotly;
  let plotlyLoaded;

  // Returns a promise that Plotly is there. Only the first call fetches it.
  function loadPlotly() {
    plotlyLoaded ??= new Promise((resolve) => {
      const script = document.createElement("script");
      script.src = plotlyAddress;
      script.onload = resolve;
      document.head.append(script);
    });
    return plotlyLoaded;
  }

  function defaultLayout(figure) {
    const axis = { automargin: true, gridcolor: "#e3e8ee", zeroline: false };
    return {
      font: { family: getComputedStyle(figure).fontFamily, size: 13, color: "#17212b" },
      colorway: ["#0b5cad", "#c25400", "#1a7f4b", "#8a3ffc", "#b3261e", "#5b6875", "#007d87"],
      margin: { t: 16, r: 16, b: 48, l: 56 },
      legend: { orientation: "h", y: 1.02, yanchor: "bottom" },
      xaxis: axis,
      yaxis: axis,
    };
  }

  function openClickedPoint({ points }) {
    const address = points[0].customdata;
    const isOnThisServer = typeof address === "string" && /^\/[^/\\]/.test(address);
    if (isOnThisServer) location.assign(address);
  }

  async function draw() {
    for (const figure of document.querySelectorAll("figure.plot[data-figure]")) {
      const { data, layout = {} } = JSON.parse(figure.dataset.figure);
      delete figure.dataset.figure;
      await loadPlotly();
      const template = { layout: defaultLayout(figure) };
      const config = { responsive: true, displayModeBar: false };
      await Plotly.newPlot(figure, data, { template, ...layout }, config);
      figure.on("plotly_click", openClickedPoint);
      figure.dataset.drawn = "";
    }
  }

  document.addEventListener("DOMContentLoaded", draw);
  document.addEventListener("htmx:afterSettle", draw);
})();
