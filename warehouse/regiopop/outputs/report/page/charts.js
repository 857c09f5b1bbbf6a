"use strict";
// The charts. Each takes the data, the chosen scenario and the index (`place`) of the chosen area.

// Okabe and Ito's colours, which stay apart under colour blindness.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const DASHES = ["solid", "dash", "dot", "dashdot"];
const INK = "#1d2733";

function draw(id, traces, { xaxis = {}, yaxis = {}, ...more } = {}) {
  const axis = { gridcolor: "#e8ecf1", zerolinecolor: "#9aa6b4", automargin: true, fixedrange: true };
  const layout = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 13, color: INK },
    margin: { t: 8, r: 14, b: 8, l: 8 },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    showlegend: true,
    hovermode: "x unified",
    xaxis: { ...axis, showgrid: false, tickformat: "d", ...xaxis },
    yaxis: { ...axis, ...yaxis },
    ...more,
  };
  return Plotly.react(byId(id), traces, layout, { displayModeBar: false, responsive: true });
}

const titled = (text) => ({ title: { text, standoff: 8 } });

function yearAxis(years) {
  const span = last(years) - years[0];
  const margin = 0.02 * span || 0.5;
  return { range: [years[0] - margin, last(years) + margin], ...(span < 8 ? { dtick: 1 } : {}) };
}

function peopleAxis(title, values) {
  const most = Math.max(...values.map(Math.abs));
  return { ...titled(title), tickformat: most >= 2e6 ? "~s" : ",~f", hoverformat: ",.0f" };
}

function bands(years, quantiles, colour, scale = 1, showlegend = true) {
  const pairs = [[0, 3, "95%", "1f"], [1, 2, "80%", "33"]];
  const known = ([low, high]) => quantiles && quantiles[low][0] !== null && quantiles[high][0] !== null;
  return pairs.filter(known).map(([low, high, name, opacity]) => ({
    x: [...years, ...[...years].reverse()],
    y: [...quantiles[low], ...[...quantiles[high]].reverse()].map((value) => value * scale),
    name: `${name} interval`,
    mode: "none",
    fill: "toself",
    fillcolor: colour + opacity,
    hoverinfo: "skip",
    showlegend,
  }));
}

function scenarioLines(data, scenario, place, indicator) {
  const colourOf = (each) => COLOURS[data.scenarios.indexOf(each) % COLOURS.length];
  const lines = data.scenarios
    .filter((each) => each.lines[indicator])
    .map((each, index) => ({
      x: data.years,
      y: each.lines[indicator][place],
      name: plain(each.name),
      mode: "lines",
      line: { color: colourOf(each), width: each === scenario ? 3.5 : 1.8, dash: DASHES[index % 4] },
    }));
  return [...bands(data.years, scenario.intervals?.[indicator]?.[place], colourOf(scenario)), ...lines];
}

function populationChart(data, scenario, place) {
  const past = { x: data.pastYears, y: data.past[place], name: "observed", mode: "lines+markers" };
  const traces = data.projected ? scenarioLines(data, scenario, place, "population") : [];
  traces.push({ ...past, connectgaps: true, line: { color: INK, width: 2 }, marker: { size: 6 } });
  const interval = traces.some((each) => each.fill) ? " The shading shows the chosen scenario's prediction intervals." : "";
  say("population-note", `People on ${data.stockDate} of each year.${interval}`);
  const years = [data.pastYears[0], last(data.years)];
  return draw("population", traces, { xaxis: yearAxis(years), yaxis: peopleAxis("People", data.past[place]) });
}

function pyramidChart(data, scenario, place) {
  const at = Number(byId("year").value);
  const [base, year] = [data.pyramidYears[0], data.pyramidYears[at]];
  const all = scenario.pyramids[place];
  const width = data.ages[1] - data.ages[0] || 1;
  const closed = (age) => (width > 1 ? `${age}–${age + width - 1}` : `${age}`);
  const labels = data.ages.map((age) => (age === last(data.ages) ? `${age}+` : closed(age)));
  const side = (sex, people) => ({
    x: people[sex].map((each) => (sex ? -each : each)),
    y: data.ages.map((age) => age + width / 2),
    customdata: people[sex].map((each, age) => `aged ${labels[age]}: ${number(each)}`),
    hovertemplate: "%{customdata}",
  });
  const traces = [1, 0].flatMap((sex) => [
    { ...side(sex, all[at]), type: "bar", orientation: "h", name: sex ? "Men" : "Women", marker: { color: sex ? COLOURS[5] : COLOURS[4] } },
    { ...side(sex, all[0]), mode: "lines", name: String(base), showlegend: !sex, line: { color: INK, width: 1.5, shape: "vhv" } },
  ]);
  // All years share one scale, so that moving the slider shows the change.
  const most = Math.max(...all.flat(2), 1);
  const unit = 10 ** Math.floor(Math.log10(most));
  const tick = most / unit >= 4 ? 2 * unit : most / unit >= 2 ? unit : unit / 2;
  const tickvals = [-4, -3, -2, -1, 0, 1, 2, 3, 4].map((times) => times * tick);
  const ticktext = tickvals.map((each) => Math.abs(each).toLocaleString("en", { notation: "compact" }));
  const cells = (when, people) => ["female", "male"].flatMap((name, sex) => labels.map((age, group) => [when, name, data.ages[group], people[sex][group]]));
  byId("pyramid").rows = [["year", "sex", "age", "population"], ...data.pyramidYears.flatMap((when, each) => cells(when, all[each]))];
  byId("year").setAttribute("aria-valuetext", year);
  say("shown-year", year);
  say("pyramid-note", `People in ${year} by ${width > 1 ? `${width}-year age group` : "year of age"}, against ${base}.`);
  return draw("pyramid", traces, {
    barmode: "overlay",
    bargap: width > 1 ? 0.08 : 0,
    hovermode: "closest",
    xaxis: { ...titled("People"), range: [-1.05 * most, 1.05 * most], tickvals, ticktext, tickangle: 0, showgrid: true },
    yaxis: { ...titled("Age"), range: [0, last(data.ages) + width], showgrid: false },
  });
}

function changesChart(data, scenario, place) {
  if (!shown("changes", data.projected)) return;
  const [births, deaths, internal, international] = scenario.changes[place];
  const starts = data.years.slice(0, -1);
  const spans = starts.map((year, at) => data.years[at + 1] - year);
  const x = starts.map((year, at) => year + (Math.max(...spans) > 1 ? spans[at] / 2 : 0));
  const parts = [
    ["Births", births, COLOURS[5]],
    ["Deaths", deaths.map((each) => -each), "#8593a3"],
    ["Net internal", internal, COLOURS[4]],
    ["Net international", international, COLOURS[2]],
  ].filter(([, values]) => values.some(Boolean));
  const width = spans.map((span) => 0.85 * span);
  const traces = parts.map(([name, y, color]) => ({ type: "bar", x, y, meta: { years: starts }, width, name, marker: { color } }));
  const total = x.map((_, at) => parts.reduce((sum, [, values]) => sum + values[at], 0));
  traces.push({ x, y: total, meta: { years: starts }, name: "Change", mode: x.length > 20 ? "lines" : "lines+markers", line: { color: INK } });
  say("changes-note", `Births, deaths and net migration ${spans[0] > 1 ? `a year, on average over each ${spans[0]} years` : "in each year"}.`);
  return draw("changes", traces, { barmode: "relative", xaxis: { ...yearAxis(data.years), autorange: true }, yaxis: peopleAxis("People a year", births) });
}

function groupsChart(data, scenario, place) {
  if (!shown("groups", data.groups.length > 0)) return;
  const people = scenario.groups[place];
  const traces = data.groups.map((name, at) => ({
    x: data.years,
    y: people[at],
    name: plain(name),
    mode: data.years.length > 1 ? "lines" : "markers",
    line: { color: COLOURS[at % COLOURS.length], width: 2.5, dash: DASHES[at % DASHES.length] },
  }));
  const total = people.reduce((sum, line) => sum + last(line), 0);
  const shares = data.groups.map((name, at) => `${name} ${percent((100 * last(people[at])) / total)}`);
  say("groups-note", `In ${last(data.years)}: ${shares.join(", ")}.`);
  const yaxis = { ...peopleAxis("People", people.flat()), rangemode: "tozero" };
  return draw("groups", traces, { xaxis: yearAxis(data.years), yaxis });
}

// One indicator in all scenarios. Its section is hidden if the area lacks it.
function indicatorChart(id, indicator, title, data, scenario, place) {
  const own = scenario.lines[indicator]?.[place];
  if (!shown(id, Boolean(own) && own[0] !== null)) return;
  const traces = scenarioLines(data, scenario, place, indicator);
  return draw(id, traces, { xaxis: yearAxis(data.years), yaxis: peopleAxis(title, own) });
}

const labourChart = (...chosen) => indicatorChart("labour", "labour_force", "People", ...chosen);

function derivedChart(...chosen) {
  const measure = byId("measure").value;
  const drawn = indicatorChart("derived", measure, plain(words(measure)), ...chosen);
  // The section stays while the area has any measure, so that another can be chosen.
  const [data, scenario, place] = chosen;
  byId("derived").hidden = byId("save-derived").hidden = !drawn;
  shown("derived", data.measures.some((name) => scenario.lines[name]?.[place][0] != null));
  return drawn;
}

function householdsChart(data, scenario, place) {
  const ends = (name, digits) => {
    const line = scenario.lines[name]?.[place];
    return line && line[0] !== null ? `${number(line[0], digits)} in ${data.years[0]} and ${number(last(line), digits)} in ${last(data.years)}` : "";
  };
  const homes = ends("dwellings_needed", 0);
  say("households-note", `People per household: ${ends("household_size", 2)}.${homes && ` Dwellings needed: ${homes}.`}`);
  return indicatorChart("households", "households", "Households", data, scenario, place);
}

function ratiosChart(data, scenario, place) {
  const { working_age: working, old_age: old } = data;
  const ratios = [["odr", `Aged ${old}+`], ["ydr", `Under ${working}`], ["eodr", `Inactive and ${old}+`]];
  const known = ratios.filter(([name]) => scenario.lines[name]?.[place].some((each) => each !== null));
  const traces = known.flatMap(([name, label], at) => [
    ...bands(data.years, scenario.intervals?.[name]?.[place], COLOURS[at], 100, false),
    {
      x: data.years,
      y: scenario.lines[name][place].map((each) => (each === null ? null : 100 * each)),
      name: label,
      mode: data.years.length > 1 ? "lines" : "markers",
      line: { color: COLOURS[at], width: 2.5, dash: DASHES[at] },
    },
  ]);
  const inactive = known.length > 2 ? "; the inactive per 100 in the labour force" : "";
  say("ratios-note", `Per 100 people aged ${working}–${old - 1}${inactive}.`);
  const yaxis = { ...titled("Per 100"), rangemode: "tozero", hoverformat: ".1f" };
  return draw("ratios", traces, { xaxis: yearAxis(data.years), yaxis });
}
