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

// Overseas regions would leave the rest tiny. So a few regions beyond a wide gap are left out of view.
function inView(regions) {
  for (const axis of [0, 1]) {
    const sorted = [...regions].sort((one, other) => one.box[axis][0] - other.box[axis][0]);
    const width = (part) => Math.max(...[0, 1].map((each) => extent(part, each)).map(([low, high]) => high - low));
    let edge = -Infinity;
    for (const [at, each] of sorted.entries()) {
      if (at && each.box[axis][0] > edge) {
        const [main, rest] = [sorted.slice(0, at), sorted.slice(at)].sort((one, other) => other.length - one.length);
        if (rest.length <= 0.3 * regions.length && each.box[axis][0] - edge > 0.12 * width(main)) return inView(main);
      }
      edge = Math.max(edge, each.box[axis][1]);
    }
  }
  return withoutIslands(regions);
}

// Islands may lie far off on a diagonal, with no wide gap on either axis.
function withoutIslands(regions) {
  const reach = 0.1 * Math.max(...[0, 1].map((axis) => extent(regions, axis)).map(([low, high]) => high - low));
  const gap = (one, other, axis) => Math.max(one.box[axis][0] - other.box[axis][1], other.box[axis][0] - one.box[axis][1], 0);
  const main = [[...regions].sort((one, other) => one.middle[0] - other.middle[0])[regions.length >> 1]];
  let rest = regions.filter((each) => each !== main[0]);
  for (const each of main) rest = rest.filter((other) => Math.hypot(gap(each, other, 0), gap(each, other, 1)) > reach || !main.push(other));
  return rest.length <= 0.05 * regions.length ? main : regions;
}

const extent = (regions, axis) => [Math.min(...regions.map((each) => each.box[axis][0])), Math.max(...regions.map((each) => each.box[axis][1]))];

const padded = ([low, high]) => [low - 0.02 * (high - low), high + 0.02 * (high - low)];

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
  const near = inView(regions);
  const viewed = chosen.length && !near.some((each) => each.at === place) ? regions.filter((each) => each.at === place) : near;
  const [across, up] = [0, 1].map((axis) => extent(viewed, axis));
  const latitude = data.map.degrees ? ((up[0] + up[1]) / 2) * data.map.unit : 0;
  const beyond = viewed.length < regions.length ? ` Out of view: ${number(regions.length - viewed.length)} distant regions, which the table of areas has.` : "";
  say("map-note", `Population in ${last(data.years)} against ${data.years[0]}. Click a region's middle to choose it.${beyond}`);
  byId("map").rows = [["region", "name", "change_percent"], ...regions.map((each) => [each.code, each.name, Math.round(100 * each.change) / 100])];
  const shape = (up[1] - up[0]) / (across[1] - across[0]) / Math.cos((latitude * Math.PI) / 180);
  byId("map").style.height = `${Math.max(300, Math.min(760, byId("map").clientWidth * shape + 50))}px`;
  return draw("map", traces, {
    hovermode: "closest",
    dragmode: false,
    margin: { t: 4, r: 4, b: 4, l: 4 },
    legend: { orientation: "h", x: 0, y: 0, yanchor: "top", font: { size: 12 }, itemclick: false, itemdoubleclick: false },
    // The drawing area gives way to the shape, and not the range, so that the map fits paper too.
    xaxis: { visible: false, range: padded(across), constrain: "domain" },
    yaxis: { visible: false, range: padded(up), constrain: "domain", scaleanchor: "x", scaleratio: 1 / Math.cos((latitude * Math.PI) / 180) },
  });
}
