"use strict";

const rounded = x => String(Number(Number(x).toPrecision(6)));
const specOf = figure => JSON.parse(figure.querySelector("script").textContent);

// rectangles returns a series that draws bands and boxes behind the curves.
function rectangles(rects) {
  return {
    type: "custom", z: 0, clip: true, silent: true, progressive: 0, tooltip: { show: false },
    encode: { x: [0, 1], y: [2, 3] }, data: rects.map(r => [...r.X, ...r.Y]),
    renderItem(item, api) {
      const [x, y] = api.coord([api.value(0), api.value(3)]), [x1, y1] = api.coord([api.value(1), api.value(2)]);
      return { type: "rect", shape: { x, y, width: x1 - x + 0.5, height: y1 - y + 0.5 }, style: { fill: rects[item.dataIndex].Color } };
    },
  };
}

// draw replaces the SVG of a figure by a live chart.
function draw(figure, overTime) {
  const { Option: option, Rects: rects } = specOf(figure), plot = figure.querySelector(".plot");
  option.series = option.series || [];
  if (rects) option.series.push(rectangles(rects));
  for (const axis of [...option.xAxis, ...option.yAxis]) {
    axis.axisLabel = { showMinLabel: axis.min === 0, showMaxLabel: false, formatter: rounded };
    axis.axisLine = { show: true, onZero: false };
    axis.axisTick = { show: true };
  }
  option.yAxis[0].splitLine = { lineStyle: { color: "#0000001a" } };
  option.tooltip = { trigger: "axis", show: overTime, formatter: ([p]) => p ? `${rounded(p.value[1])} at ${rounded(p.value[0])}` : "" };
  const zoom = { type: "inside", filterMode: "none", zoomOnMouseWheel: "ctrl" };
  option.dataZoom = overTime ? [zoom] : [];
  if (overTime && !figure.nextElementSibling) {
    plot.style.paddingBottom = "30px";
    option.grid[0].bottom = 56;
    option.dataZoom.push({ type: "slider", filterMode: "none", height: 18, bottom: 8, showDataShadow: false, labelFormatter: rounded });
  }
  Object.assign(plot.style, { height: plot.offsetHeight + "px", padding: 0, aspectRatio: "auto" });
  plot.replaceChildren();
  const chart = echarts.init(plot, null, { devicePixelRatio: 2 });
  chart.setOption(option);
  addEventListener("resize", () => chart.resize());
  return chart;
}

// chooseAxes lets the reader pick the variables of the phase plot.
function chooseAxes(figure, chart, overTime) {
  const axes = specOf(figure).Axes, options = overTime.map(f => specOf(f).Option);
  [".x.label", ".y.label"].forEach((label, i) => {
    const menu = document.createElement("select");
    overTime.forEach((f, v) => menu.add(new Option(f.querySelector(".y.label").textContent, v, false, v === axes[i])));
    figure.querySelector(label).replaceChildren(menu);
    menu.onchange = () => {
      axes[i] = Number(menu.value);
      const [x, y] = axes.map(v => options[v]), range = o => ({ min: o.yAxis[0].min, max: o.yAxis[0].max });
      const series = x.series.map((s, run) => ({ data: s.data.map((p, k) => [p.value[1], y.series[run].data[k]?.value[1]]) }));
      chart.setOption({ xAxis: range(x), yAxis: range(y), series });
    };
  });
}

// enhance runs once ECharts has loaded. Until then, or without it, the SVG shows.
function enhance() {
  const overTime = [...document.querySelectorAll(".times figure")];
  echarts.connect(overTime.map(figure => draw(figure, true)));
  for (const figure of document.querySelectorAll(".phase figure")) chooseAxes(figure, draw(figure, false), overTime);
}
