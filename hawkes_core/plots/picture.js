// Makes the camera button of every chart save a picture fit for a slide: 16:9, with a title, on a solid background.
// The app and the report both load this. What it needs is in each figure's layout.meta: see picture.py.
(() => {
  if (window.savesSlidePictures) return;
  window.savesSlidePictures = true;

  const PIXELS_ACROSS = 1920;
  const LEAST_HEIGHT = 450; // A chart is laid out this small and then enlarged, so that all its text doubles in size.
  const BORDER = 22;
  const TITLE_SIZE = 20;
  const SUBTITLE_SIZE = 12;
  const HEADING_HEIGHT = 90;
  const LEGEND_HEIGHT = 50;

  // The page's own colour, since a chart's lines and text were chosen to stand out from it.
  function backgroundBehind(element) {
    for (let node = element; node; node = node.parentElement) {
      const colour = getComputedStyle(node).backgroundColor;
      if (colour.startsWith("rgb(")) return colour;
    }
    return "white";
  }

  function slideLayout(chart) {
    const layout = structuredClone(chart.layout);
    const { title, subtitle } = layout.meta;
    const margin = layout.margin;
    const ink = getComputedStyle(chart).color;
    layout.height = Math.max(LEAST_HEIGHT, layout.height + HEADING_HEIGHT + BORDER);
    const enlarged = Math.sqrt(layout.height / LEAST_HEIGHT); // A tall chart's heading must not shrink with it.
    const heading = HEADING_HEIGHT * enlarged;
    layout.height = 9 * Math.ceil(layout.height / 9); // so that the sides are exactly 16 to 9
    layout.width = (layout.height / 9) * 16;
    layout.margin = { l: margin.l + BORDER, r: margin.r + BORDER, t: margin.t + heading, b: margin.b + BORDER };
    if (layout.showlegend === false && layout.barmode === "stack" && chart.data.length > 1) {
      layout.showlegend = true; // On the page, another chart is the key to these colours.
      layout.legend = { ...layout.legend, traceorder: "normal" };
      layout.margin.t += LEGEND_HEIGHT;
    }
    layout.paper_bgcolor = layout.plot_bgcolor = backgroundBehind(chart);
    layout.font = { ...layout.font, family: "Arial, Helvetica, sans-serif", color: ink };
    for (const name of Object.keys(chart._fullLayout).filter((key) => /^[xy]axis\d*$/.test(key))) {
      const axis = (layout[name] ??= {});
      axis.tickfont = { ...axis.tickfont, color: ink };
      axis.title = { ...axis.title, font: { ...axis.title?.font, color: ink } };
    }
    layout.legend = { ...layout.legend, y: 1 - heading / layout.height };
    const widestThatFits = (1.8 * (layout.width - 2 * BORDER)) / title.length;
    layout.title = {
      text: title,
      font: { size: Math.min(TITLE_SIZE * enlarged, widestThatFits), color: ink },
      subtitle: { text: subtitle, font: { size: SUBTITLE_SIZE * enlarged, color: ink } },
      x: BORDER / layout.width,
      xanchor: "left",
      y: 1 - (BORDER * enlarged) / layout.height,
      yanchor: "top",
    };
    return layout;
  }

  function save(click) {
    const chart = click.target.closest?.('.modebar-btn[data-title^="Download plot"]')?.closest(".js-plotly-plot");
    if (!chart?.layout.meta?.title || !window.Plotly) return; // Plotly's own button then saves the chart as it is
    click.stopPropagation();
    const layout = slideLayout(chart);
    window.Plotly.downloadImage(
      { data: chart.data, layout },
      {
        format: "png",
        filename: layout.meta.file,
        width: layout.width,
        height: layout.height,
        scale: (PIXELS_ACROSS + 0.01) / layout.width, // a rounding error must not cost the last pixel
      },
    );
  }

  document.addEventListener("click", save, true);
})();
