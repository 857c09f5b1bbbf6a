"use strict";
// The parts of the page that are text and tables.

// The columns from `firstNumber` on are numbers.
function table(id, headings, rows, firstNumber = headings.length) {
  const line = (tag) => (cells) =>
    element("tr", ...cells.map((text, at) => Object.assign(element(tag, text), { className: at >= firstNumber ? "number" : "" })));
  const made = element("table", element("thead", line("th")(headings)), element("tbody", ...rows.map(line("td"))));
  byId(id).replaceChildren(...(rows.length ? [made] : []));
}

function headlines(data, scenario, place) {
  const [base, end] = [data.years[0], last(data.years)];
  const people = scenario.lines.population[place];
  const bounds = scenario.intervals?.population[place].map(last);
  const range = bounds && bounds[1] !== null && bounds[2] !== null ? `80%: ${number(bounds[1])} to ${number(bounds[2])}` : "";
  const old = (scenario.lines.odr?.[place] ?? [null]).map((each) => (each === null ? null : 100 * each));
  const cards = [
    [`Population in ${base}`, number(people[0]), ""],
    [`Population in ${end}`, number(last(people)), range],
    ["Change", percent(growth(people), 1, "exceptZero"), people[0] === null ? "" : `${number(last(people) - people[0], 0, "exceptZero")} people`],
    [`Aged ${data.old_age}+ per 100 of working age`, number(last(old)), `in ${end}, from ${number(old[0])}`],
  ];
  const card = ([name, value, note]) => element("div", element("dt", name), element("dd", value, element("small", note)));
  byId("headlines").replaceChildren(...(base === end ? cards.slice(0, 1) : cards).map(card));
}

function flowsTable(data, scenario, place) {
  const area = data.areas[place];
  const own = new Set(area.regions);
  const countries = data.areas.filter((each) => each.level === "country" && each.regions.every((code) => own.has(code)));
  const ends = { internal: own, international: new Set(countries.map((each) => each.code)) };
  const name = (level, code) =>
    code === null || code === "rest_of_country" ? (level === "internal" ? "rest of the country" : "other modelled countries") : code === "world" ? "rest of the world" : data.names[level].get(code);
  const flows = (scenario.flows ?? []).filter(([level, origin, destination]) => ends[level].has(origin) || ends[level].has(destination));
  const rows = flows.slice(0, 10).map(([level, origin, destination, people]) => [name(level, origin), name(level, destination), number(people)]);
  shown("flows", rows.length > 0);
  say("flows-note", `People a year, in the projection's first ${data.step > 1 ? `${data.step} years` : "year"}.`);
  table("flows", ["From", "To", "People"], rows, 2);
}

function controlsTable(data, scenario, place) {
  const area = data.areas[place];
  const within = ([level, code]) => level !== "region" || area.regions.includes(code);
  const controls = (scenario.controls ?? []).filter(within);
  const name = (level, code) => (level === "region" ? data.names.internal.get(code) : code);
  const largest = controls.sort((one, other) => Math.abs(other[5]) - Math.abs(one[5])).slice(0, 15);
  const rows = largest.map(([level, code, measure, year, target, migrants]) => [name(level, code), words(measure), String(year), number(target), number(migrants, 0, "exceptZero")]);
  shown("controls", rows.length > 0);
  table("controls", ["Area", "Measure", "Year", "Control", "Migrants"], rows, 2);
}

function assumptions(data, scenario, place) {
  if (!shown("assumptions", data.projected)) return;
  const period = (year) => (data.step > 1 ? `${year}–${year + data.step - 1}` : String(year));
  const measures = [["tfr", "Children per woman", 2], ["life_expectancy_female", "Life expectancy of women, years", 1], ["life_expectancy_male", "Life expectancy of men, years", 1]];
  const rows = measures
    .filter(([name]) => scenario.vital[name])
    .map(([name, label, digits]) => [label, ...[scenario.vital[name][place][0], last(scenario.vital[name][place])].map((each) => number(each, digits))]);
  table("vital", ["", period(data.years[0]), period(last(data.years) - data.step)], rows, 1);
  const rates = `The base rates are those given, or worked out from the counts of ${[...new Set([data.first_reference_year, data.last_reference_year])].join("–")}`;
  say("assumptions-note", `${rates}${scenario.rules.length ? ", and then changed by the rules below" : ""}. The method is ${words(scenario.method)}.`);
  table("assumptions", ["Component", "Rule", "Where"], scenario.rules);
}

const SIMPLE = { no_change: "no change", linear: "straight line", hamilton_perry: "cohort ratios" };
const modelName = (model) => (Object.hasOwn(SIMPLE, model) ? `${SIMPLE[model]} (simple)` : model);

function accuracy(data) {
  if (!shown("accuracy", data.projected || data.accuracy.length > 0)) return;
  const drawn = data.accuracy.some((row) => row.coverage !== null);
  const most = (year) => Math.max(...data.accuracy.filter((row) => row.base_year === year).map((row) => row.regions));
  const rows = data.accuracy.map((row) => [
    `${row.base_year}–${row.base_year + row.horizon}`,
    modelName(row.model) + (row.regions < most(row.base_year) ? `, only ${row.regions} regions` : ""),
    percent(row.median_ape),
    percent(row.weighted_error),
    ...(drawn ? [percent(row.coverage, 0)] : []),
  ]);
  table("accuracy", ["Years", "Model", "Median error of a region's total", "Error by sex and age", ...(drawn ? ["Within the 80% interval"] : [])], rows, 2);
  say("accuracy-note", rows.length
    ? "Projections from past years, on what was known then, against what happened. They are of all regions that were observed, whichever area is chosen."
    : "This projection has not been tested against the past.");
}

const SPLIT = "counted in wider age groups, and divided by a formula";
const KNOWN_AS = {
  observed: "counted by region, sex and age",
  prorated: "counted, with unknown ages, sexes or places shared out, or ages taken from years of birth",
  standardised: "counted in total, and given ages by the rates supplied",
  carried: "counted in wider age groups, and divided as in another year",
  split: "counted in wider age groups or in total, and divided as in a larger area",
  graduated: "counted in wider age groups, and divided as in a model",
  karup_king: SPLIT,
  sprague: SPLIT,
  beers: SPLIT,
  extended: "counted in one group of the oldest, and divided by a model",
  modelled: "counted in total, and given ages by a model",
  borrowed: "counted only for a larger area, and shared among its regions",
  shifted: "counted at a census, and moved to the start of its year",
  interpolated: "estimated between the counts before and after",
};

function estimates(data, scenario) {
  const counts = [...new Set(data.methods.map((row) => row.what))];
  const share = (row) => `${row.share > 0.9995 ? "All" : percent(100 * row.share)} ${KNOWN_AS[row.method] ?? `estimated (${words(row.method)})`}.`;
  const shares = (what) => data.methods.filter((row) => row.what === what).map(share);
  table("methods", ["Count", "How it is known"], counts.map((what) => [what[0].toUpperCase() + what.slice(1), shares(what).join(" ")]));
  const own = data.notes.filter((note) => [null, scenario.name].includes(note.scenario));
  for (const severity of ["warning", "note"]) {
    byId(`${severity}s`).replaceChildren(...own.filter((note) => note.severity === severity).map((note) => element("li", note.message)));
  }
  say("notes-count", `Lesser notes (${byId("notes").children.length})`);
}

function sources(data) {
  const fetched = data.sources.some(([, url]) => url);
  const columns = (row) => row.filter((_, at) => fetched || at !== 1);
  table("sources", columns(["File", "Downloaded from", "SHA-256 begins"]), data.sources.map(columns));
}
