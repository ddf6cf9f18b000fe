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
      return { type: "rect", shape: { x, y, width: x1 - x + 0.5, height: Math.max(y1 - y + 0.5, 1.5) }, style: { fill: rects[item.dataIndex].Color } };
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
  option.tooltip = { trigger: "axis", show: overTime && option.series[0].type === "line", formatter: ([p]) => p ? `${rounded(p.value[1])} at ${rounded(p.value[0])}` : "" };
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

// showRun draws the run of a cell of the map. It needs no library.
function showRun(names, run, panel) {
  const add = (parent, tag, attributes, text) => {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text ?? "";
    return parent.appendChild(element);
  };
  const caption = document.createElement("p");
  caption.textContent = run ? run.Text : "This cell holds no witness.";
  panel.replaceChildren(caption);
  const end = run ? run.Points.at(-1)[0] || 1 : 1;
  if (run) names.forEach((name, v) => {
    const values = run.Points.map(p => p[v + 1]), lo = Math.min(...values), hi = Math.max(...values);
    const y = value => hi > lo ? 112 - 88 * (value - lo) / (hi - lo) : 68;
    const svg = add(panel, "svg", { viewBox: "0 0 300 136", width: 300 });
    add(svg, "text", { x: 56, y: 14, class: "label" }, name);
    add(svg, "path", { class: "axis", d: "M56 20V116H294" });
    for (const value of new Set([lo, hi])) add(svg, "text", { x: 50, y: y(value) + 4, "text-anchor": "end" }, rounded(value.toPrecision(3)));
    add(svg, "text", { x: 294, y: 131, "text-anchor": "end" }, `time 0 to ${rounded(end)}`);
    add(svg, "polyline", { stroke: "#1f4e8c", "stroke-width": 2, points: run.Points.map(p => `${56 + 238 * p[0] / end},${y(p[v + 1])}`).join(" ") });
  });
}

if (document.getElementById("runs")) {
  const { Names: names, Runs: runs } = JSON.parse(document.getElementById("runs").textContent);
  const cells = [...document.querySelectorAll(".map figure rect")];
  cells.forEach((cell, i) => cell.addEventListener("click", () => {
    cells.forEach(other => other.classList.toggle("chosen", other === cell));
    showRun(names, runs[i], document.getElementById("run"));
  }));
}
