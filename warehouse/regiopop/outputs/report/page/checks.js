"use strict";
// What lets a reader check the chosen area: its assumptions against its past, and the evidence.

const gap = (value, against) => percent(value !== null && against ? 100 * (value / against - 1) : null, 1, "exceptZero");

const NOTES = {
  fertility: ["The total fertility rate.", "Where births have no ages, the past rests on estimated ones."],
  mortality: ["At birth.", "Where deaths have no ages, the past rests on estimated ones."],
  migration: ["Arrivals less departures.", "The past is the growth between counts that births and deaths leave unexplained."],
};

// A step's value is drawn at its middle year, and saved under its first.
function assumptionChart(id, note, title, parts, data, place) {
  const traces = parts.flatMap(({ name, label, starts, spans, assumed }, at) => {
    const colour = COLOURS[at];
    const past = data.observed.lines[name]?.[place] ?? [];
    const x = starts.map((year, step) => year + (spans[step] - 1) / 2);
    return [
      { x: data.observed.years, y: past, name: `${label}observed`, mode: "lines+markers", connectgaps: true, line: { color: parts.length > 1 ? colour : INK, width: 1.2 }, marker: { size: 5 } },
      { x, y: assumed ?? [], meta: { years: starts }, name: `${label}projected`, mode: x.length > 1 ? "lines" : "markers", line: { color: colour, width: 3 } },
    ].filter(({ y }) => y.some((each) => each !== null));
  });
  if (!shown(id, traces.length > 0)) return;
  const hasPast = traces.some(({ name }) => name.endsWith("observed"));
  say(`${id}-note`, `${note[0]} ${hasPast ? note[1] : "Its past is not known, as the data have too few counts for this area."}`);
  const years = [Math.min(...traces.map(({ x }) => x[0])), last(data.years)];
  return draw(id, traces, { xaxis: yearAxis(years), yaxis: { hoverformat: ",.2f", ...title } });
}

function vitalPart(data, scenario, place, name, label = "") {
  const starts = data.projected ? data.steps : [];
  return { name, label, starts, spans: starts.map(() => data.step), assumed: scenario.vital?.[name]?.[place] };
}

const fertilityChart = (data, scenario, place) =>
  assumptionChart("fertility", NOTES.fertility, { ...titled("Children per woman"), rangemode: "tozero" }, [vitalPart(data, scenario, place, "tfr")], data, place);

function mortalityChart(data, scenario, place) {
  const parts = [["female", "women, "], ["male", "men, "]].map(([sex, label]) => vitalPart(data, scenario, place, `life_expectancy_${sex}`, label));
  return assumptionChart("mortality", NOTES.mortality, titled("Years"), parts, data, place);
}

function migrationChart(data, scenario, place) {
  const [, , internal, international] = scenario.changes?.[place] ?? [[], [], [], []];
  const starts = data.projected ? data.years.slice(0, -1) : [];
  const assumed = internal.map((each, at) => Math.round(10 * (each + international[at])) / 10);
  const part = { name: "net_migration", label: "", starts, spans: starts.map((year, at) => data.years[at + 1] - year), assumed };
  return assumptionChart("migration", NOTES.migration, { ...titled("People a year"), rangemode: "tozero", hoverformat: ",.0f" }, [part], data, place);
}

function checksTable(data, scenario, place) {
  const area = data.areas[place];
  const own = new Set(area.regions);
  const countries = data.areas.filter((each) => each.level === "country" && each.regions.some((code) => own.has(code)));
  for (const each of countries) own.add(each.code);
  const done = { noted: "Used as it is", adjusted: "Adjusted", left_out: "Left out" };
  const rows = data.checks.filter(([region]) => region === null || area.level === "system" || own.has(region));
  table("checks", ["Year", "What was found", "The data were"], rows.slice(0, 20).map(([, year, action, message]) => [String(year ?? ""), message, done[action]]));
  const more = rows.length > 20 ? ` These are 20 of ${number(rows.length)}: choose a smaller area for the others.` : "";
  say("checks-note", rows.length ? `Breaks, gaps and unlikely values in this area's data.${more}` : "The checks for breaks, gaps and unlikely values found nothing in this area's data.");
}

function comparisonsTable(data, scenario, place) {
  const area = data.areas[place];
  const code = area.level === "system" && data.names.international.size === 1 ? [...data.names.international.keys()][0] : area.code;
  const rows = data.comparisons.filter(([region, name]) => area.level !== "type" && region === code && [null, scenario.name].includes(name));
  shown("comparisons", rows.length > 0);
  const cells = ([, , name, year, theirs, ours, observed]) => [name, String(year), number(theirs), number(ours), gap(ours, theirs), number(observed)];
  table("comparisons", ["Projection", "Year", "Theirs", "This one", "Difference", "Observed"], rows.map(cells), 2);
}

function backtestsTable(data, scenario, place) {
  const rows = data.backtests.filter(([at]) => at === place);
  shown("backtests", rows.length > 0);
  const cells = ([, base, year, model, projected, observed]) => [`${base}–${year}`, modelName(model), number(projected), number(observed), gap(projected, observed)];
  table("backtests", ["Years", "Model", "Projected", "Observed", "Error"], rows.map(cells), 2);
}
