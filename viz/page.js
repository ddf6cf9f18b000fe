"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// Paths have whole coordinates up to this.
const grid = 100000;

// valueOn turns a position from 0 to 1 into a value on an axis.
const valueOn = (axis, at) => axis.type === "log" ? axis.min * (axis.max / axis.min) ** at : axis.min + (axis.max - axis.min) * at;

// label writes a number to about a share of an axis, as the SVG would.
function label(axis, value, share) {
  if (value === 0) return "0";
  const size = axis.type === "log" && axis.min < 1e-3 ? axis.min : Math.max(-axis.min, axis.max);
  const step = share * (axis.type === "log" ? value : axis.max - axis.min);
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(step)) + 1;
  if (digits < 1) return "0";
  const rounded = Number(value.toPrecision(Math.min(digits, 16)));
  return ((size < 1e-3 || size > 999999) && rounded !== 1 ? rounded.toExponential().replace("+", "") : String(rounded)).replaceAll("-", "−");
}

// specs holds what each figure shows, read once from its SVG and its options.
const specs = new Map();

function specOf(figure) {
  if (specs.has(figure)) return specs.get(figure);
  const { Option: option, Rows: rows, Pair: pair } = JSON.parse(figure.querySelector("script").textContent);
  const [x] = option.xAxis, [y] = option.yAxis;
  const pointsOf = text => [...text.matchAll(/(\d+) (\d+)/g)].map(([, a, b]) => [valueOn(x, a / grid), valueOn(y, 1 - b / grid)]);
  const layers = all("g", figure).map(g => ({
    role: g.getAttribute("class"),
    style: {
      fill: g.getAttribute("fill") ?? "none", fillOpacity: Number(g.getAttribute("fill-opacity") ?? 1), stroke: g.getAttribute("stroke"),
      lineWidth: Number(g.getAttribute("stroke-width")), lineDash: g.hasAttribute("stroke-dasharray") ? [4, 4] : null,
    },
    paths: g.firstChild.getAttribute("d").split("M").slice(1).map(pointsOf),
  }));
  specs.set(figure, { option, x, y, rows, pair, layers, name: figure.querySelector(".y.label").textContent });
  return specs.get(figure);
}

// seriesOf draws a run as a line that the cursor follows, and any other layer as plain shapes.
function seriesOf({ role, style, paths }, z) {
  if (role === "run") {
    const data = paths.flatMap(path => [[path[0][0], "-"], ...path]).slice(1);
    return { type: "line", z, data, showSymbol: data.length === 1, color: style.stroke, lineStyle: { width: style.lineWidth }, emphasis: { disabled: true } };
  }
  const shapeOf = points => points.length === 1
    ? { type: "circle", shape: { cx: points[0][0], cy: points[0][1], r: style.lineWidth / 2 }, style: { fill: style.stroke } }
    : { type: style.fill === "none" ? "polyline" : "polygon", shape: { points }, style };
  return {
    type: "custom", name: role, z, clip: paths[0].length > 1, silent: true, tooltip: { show: false }, data: [paths[0][0]],
    renderItem: (_, api) => ({ type: "group", children: paths.map(path => shapeOf(path.map(p => api.coord(p)))) }),
  };
}

function styled(axis) {
  const isRound = end => axis.type === "log" || end === Number(end.toPrecision(1));
  return {
    ...axis, axisLine: { show: true, onZero: false, lineStyle: { color: "#5d6773" } }, axisTick: { show: false },
    axisLabel: { color: "#4a5460", hideOverlap: true, showMinLabel: isRound(axis.min), showMaxLabel: isRound(axis.max), formatter: value => label(axis, value, 1e-7) },
  };
}

// optionOf completes the options of a figure.
function optionOf({ option, x, y, rows, layers }, margin, overTime) {
  const yAxis = { ...styled(y), splitLine: { show: !rows, lineStyle: { color: "#00000014" } } };
  if (rows) Object.assign(yAxis, { interval: 0.5, axisLabel: { color: "#4a5460", formatter: value => rows[value - 0.5] ?? "" } });
  const describe = items => items.slice(0, 1).map(({ value }) => `${label(y, value[1], 1e-4)} at ${label(x, value[0], 1e-4)}`).join("");
  return {
    ...option, xAxis: { ...styled(x), axisTick: { show: true } }, yAxis, series: layers.map(seriesOf),
    grid: { left: margin, right: 16, top: 8, bottom: 26 },
    tooltip: { show: overTime && !rows, trigger: "axis", formatter: describe },
    dataZoom: overTime ? [{ type: "inside", filterMode: "none", zoomOnMouseWheel: "ctrl" }] : [],
  };
}

const marginOf = figure => parseFloat(getComputedStyle(figure).getPropertyValue("--margin"));

function chartIn(element, option) {
  const chart = echarts.init(element, null, { devicePixelRatio: 2 });
  chart.setOption(option);
  addEventListener("resize", () => chart.resize());
  return chart;
}

// draw replaces the SVG of a figure by a live chart.
function draw(figure, overTime) {
  const option = optionOf(specOf(figure), marginOf(figure), overTime), plot = figure.querySelector(".plot");
  Object.assign(plot.style, { height: plot.offsetHeight + "px", padding: 0 });
  plot.replaceChildren();
  const chart = chartIn(plot, option);
  if (overTime) chart.group = "time";
  return chart;
}

// addSlider adds the control that zooms all figures over time.
function addSlider(figure) {
  const { x } = specOf(figure), holder = document.createElement("div");
  holder.className = "slider";
  holder.style.height = "32px";
  figure.parentElement.after(holder);
  const zoom = { type: "inside", filterMode: "none", disabled: true };
  const slider = { type: "slider", filterMode: "none", left: marginOf(figure), right: 20, top: 8, height: 16, showDataShadow: false, showDetail: false, brushSelect: false };
  const chart = chartIn(holder, { xAxis: { ...x, show: false }, yAxis: { show: false }, dataZoom: [zoom, slider] });
  chart.group = "time";
  return chart;
}

// against pairs the values of two runs at each time that either has.
function against(a, b) {
  const between = (run, k, t) => {
    const [t0, v0] = run[Math.max(k - 1, 0)], [t1, v1] = run[k];
    return t1 > t0 ? v0 + (v1 - v0) * (t - t0) / (t1 - t0) : v1;
  };
  const points = [];
  for (let i = 0, j = 0; i < a.length && j < b.length;) {
    const t = Math.min(a[i][0], b[j][0]);
    points.push([between(a, i, t), between(b, j, t)]);
    if (a[i][0] === t) i++;
    if (b[j][0] === t) j++;
  }
  return points;
}

// chooseAxes lets the reader pick the quantities of the phase plot.
function chooseAxes(figure, chart) {
  const phase = specOf(figure), pair = [...phase.pair];
  const runsOf = spec => spec.layers.filter(layer => layer.role === "run");
  const choices = all(".times figure").filter(f => specs.has(f) ? runsOf(specOf(f)).length : f.querySelector(".run"));
  const redraw = () => {
    const [a, b] = pair.map(i => specOf(choices[i])), others = runsOf(b);
    const layers = runsOf(a).slice(0, others.length).map((run, i) => ({ ...run, paths: [against(run.paths.flat(), others[i].paths.flat())] }));
    const isFirst = pair.every((choice, i) => choice === phase.pair[i]);
    figure.closest("section").querySelector(".legend").style.visibility = isFirst ? "" : "hidden";
    chart.setOption(optionOf(isFirst ? phase : { ...phase, x: { ...a.y, splitLine: { show: false } }, y: b.y, layers }, marginOf(choices[0]), false), true);
  };
  [".x.label", ".y.label"].forEach((selector, i) => {
    const menu = document.createElement("select");
    choices.forEach((f, k) => menu.add(new Option(f.querySelector(".y.label").textContent, k, false, k === pair[i])));
    figure.querySelector(selector).replaceChildren(menu);
    menu.onchange = () => {
      pair[i] = Number(menu.value);
      redraw();
    };
  });
}

let slider;

// enhance runs once ECharts has loaded. Until then, or without it, the SVG shows.
function enhance() {
  const overTime = all(".times figure:not([hidden])");
  if (overTime.length === 0) return;
  overTime.forEach(figure => draw(figure, true));
  slider = addSlider(overTime[0]);
  echarts.connect("time");
  for (const figure of all(".phase figure")) chooseAxes(figure, draw(figure, false));
}

for (const menu of all("select.more")) {
  const others = all("figure[hidden]", menu.parentElement);
  menu.onchange = () => {
    const figure = others[menu.selectedIndex - 1];
    menu.selectedOptions[0].disabled = true;
    menu.selectedIndex = 0;
    figure.hidden = false;
    if (!slider) return;
    const [{ start, end }] = slider.getOption().dataZoom;
    draw(figure, true).dispatchAction({ type: "dataZoom", start, end });
  };
}

for (const cell of all("[data-cell]")) {
  cell.addEventListener("click", () => {
    all(".chosen").forEach(other => other.classList.remove("chosen"));
    cell.classList.add("chosen");
    const run = document.getElementById("cell" + cell.dataset.cell), panel = document.getElementById("run");
    panel?.replaceChildren(run ? run.content.cloneNode(true) : "This cell holds no witness.");
    panel?.scrollIntoView({ block: "nearest" });
  });
}
