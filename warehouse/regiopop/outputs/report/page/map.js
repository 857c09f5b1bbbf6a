"use strict";
// The map of change. Regions are filled outlines, as Plotly's own maps would fetch a base map.

// The shades run from red to blue, which colour-blind readers can tell apart.
const SHADES = ["#b2182b", "#ef8a62", "#fddbc7", "#ececec", "#d1e5f0", "#67a9cf", "#2166ac"];
const SCALES = [[0.5, 1, 2], [1, 2, 5], [1, 5, 10], [2, 10, 20], [5, 15, 30], [10, 25, 50]];

function outline(rings) {
  const [x, y] = [[], []];
  for (const ring of rings) {
    for (let at = 0; at < ring.length; at += 2) {
      x.push(ring[at]);
      y.push(ring[at + 1]);
    }
    x.push(null);
    y.push(null);
  }
  return { x, y };
}

function boxOf(ring) {
  const box = [[Infinity, -Infinity], [Infinity, -Infinity]];
  ring.forEach((value, at) => (box[at % 2] = [Math.min(box[at % 2][0], value), Math.max(box[at % 2][1], value)]));
  return box;
}

// Far-off islands would leave the rest tiny, so the first view leaves them out.
function viewOf(regions) {
  const middles = [0, 1].map((axis) => regions.map((each) => each.middle[axis]).sort((a, b) => a - b));
  const near = (each) =>
    middles.every((sorted, axis) => {
      const [low, high] = [0.05, 0.95].map((share) => sorted[Math.round(share * (sorted.length - 1))]);
      return regions.length < 20 || Math.abs(each.middle[axis] - (low + high) / 2) <= (axis ? 1.05 : 0.9) * (high - low);
    });
  const boxes = regions.filter(near).map((each) => each.box);
  return [0, 1].map((axis) => [Math.min(...boxes.map((b) => b[axis][0])), Math.max(...boxes.map((b) => b[axis][1]))]);
}

function mapChart(data, scenario, place) {
  const area = data.areas[place];
  const country = data.areas.find((each) => each.level === "country" && each.regions.includes(area.code));
  const wanted = new Set((area.level === "region" ? country : area).regions);
  const regions = data.areas.flatMap((each, at) => {
    const rings = each.level === "region" && wanted.has(each.code) && data.rings.get(each.code);
    const change = rings?.length ? growth(scenario.lines.population[at]) : null;
    if (change === null) return [];
    const box = boxOf(rings.reduce((one, other) => (other.length > one.length ? other : one)));
    return [{ ...each, at, rings, box, change, middle: box.map(([low, high]) => (low + high) / 2) }];
  });
  if (!shown("map", regions.length > 0 && data.years.length > 1)) return;

  const sizes = regions.map((each) => Math.abs(each.change)).sort((a, b) => a - b);
  const scale = SCALES.find((each) => each[2] >= sizes[Math.floor(0.8 * (sizes.length - 1))]) ?? last(SCALES);
  const edges = [...scale.map((each) => -each).reverse(), ...scale];
  const edge = (at) => number(edges[at], edges[at] % 1 ? 1 : 0, "always");
  const traces = SHADES.map((fillcolor, at) => {
    const own = regions.filter((each) => edges.filter((limit) => each.change >= limit).length === at);
    const name = at === 0 ? `below ${edge(0)}%` : at === 6 ? `above ${edge(5)}%` : `${edge(at - 1)} to ${edge(at)}%`;
    const line = { color: "#7b8794", width: regions.length > 200 ? 0.2 : 0.6, simplify: false };
    return { ...outline(own.flatMap((each) => each.rings)), name, mode: "lines", fill: "toself", fillcolor, line, hoverinfo: "skip" };
  }).reverse();
  const chosen = regions.filter((each) => each.at === place).flatMap((each) => each.rings);
  traces.push({ ...outline(chosen), mode: "lines", line: { color: INK, width: 2.5 }, showlegend: false, hoverinfo: "skip" });
  traces.push({
    x: regions.map((each) => each.middle[0]),
    y: regions.map((each) => each.middle[1]),
    customdata: regions.map((each) => each.at),
    text: regions.map((each) => `${plain(each.name)}: ${percent(each.change, 1, "always")}`),
    mode: "markers",
    marker: { opacity: 0, color: "white" },
    hoverinfo: "text",
    showlegend: false,
  });
  const [across, up] = viewOf(regions);
  const latitude = data.map.degrees ? ((up[0] + up[1]) / 2) * data.map.unit : 0;
  say("map-note", `Population in ${last(data.years)} against ${data.years[0]}. Click a region's middle to choose it.`);
  return draw("map", traces, {
    hovermode: "closest",
    dragmode: false,
    margin: { t: 4, r: 4, b: 4, l: 4 },
    legend: { orientation: "h", x: 0, y: 0, yanchor: "top", font: { size: 12 }, itemclick: false, itemdoubleclick: false },
    xaxis: { visible: false, range: across },
    yaxis: { visible: false, range: up, scaleanchor: "x", scaleratio: 1 / Math.cos((latitude * Math.PI) / 180) },
  });
}
