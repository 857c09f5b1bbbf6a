"use strict";
// Unpacks the data, and redraws the page when a choice changes.

async function unpacked() {
  const text = atob(byId("data").textContent);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const data = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  const names = (level) => new Map(data.areas.filter((each) => each.level === level).map((each) => [each.code, each.name]));
  data.names = { internal: names("region"), international: names("country") };
  data.rings = new Map(Object.entries(data.map?.rings ?? {}));
  return data;
}

const offer = (id, pairs) => byId(id).replaceChildren(...pairs.map(([value, text]) => new Option(text, value)));
const levelOf = (area) => `${area.level} ${area.typology}`.trim();

const labelOf = ({ level, code, name }) => (level === "system" ? "All regions together" : name === code ? name : `${name} (${code})`);
// A lone country is the whole system, and a lone region is every area.
const isOffered = (data, area) => (data.names.internal.size > 1 ? area.level !== "country" || data.names.international.size > 1 : area.level === "region");

function offerAreas(data) {
  const areas = data.areas.flatMap((area, place) => (levelOf(area) === byId("level").value ? [[place, labelOf(area)]] : []));
  offer("area", areas.sort(([, one], [, other]) => one.localeCompare(other)));
}

function chooseArea(data, place) {
  byId("level").value = levelOf(data.areas[place]);
  offerAreas(data);
  byId("area").value = place;
}

// A link names the scenario and the area by their codes, so that it outlasts a rebuild.
function followLink(data) {
  const link = new URLSearchParams(location.hash.slice(1));
  const place = data.areas.findIndex((each) => isOffered(data, each) && levelOf(each) === link.get("level") && each.code === link.get("area"));
  byId("scenario").value = Math.max(data.scenarios.findIndex((each) => each.name === link.get("scenario")), 0);
  chooseArea(data, place < 0 ? data.areas.findIndex((each) => isOffered(data, each)) : place);
}

async function start() {
  const data = await unpacked();
  const chosen = () => [data, data.scenarios[byId("scenario").value], Number(byId("area").value)];
  const parts = [headlines, flowsTable, assumptions, estimates, populationChart, pyramidChart, changesChart, groupsChart, householdsChart, derivedChart, controlsTable, labourChart, ratiosChart, typesChart, mapChart];
  parts.push(fertilityChart, mortalityChart, migrationChart, checksTable, comparisonsTable, backtestsTable);
  const choose = (place) => (chooseArea(data, place), redraw());
  const listAreas = () => areasTable(data, chosen()[1], (place) => (choose(place), byId("area").focus(), scrollTo(0, 0)));
  const resize = () => Promise.all([...document.querySelectorAll("section:not([hidden]) .js-plotly-plot:not([hidden])")].map((chart) => Plotly.Plots.resize(chart)));
  const redraw = async () => {
    const [, { name }, place] = chosen();
    const area = data.areas[place];
    history.replaceState(null, "", `#${new URLSearchParams({ scenario: name, level: levelOf(area), area: area.code })}`);
    say("chosen", `${labelOf(area)}, in the scenario ${name}`);
    listAreas();
    say("built", chosen()[1].built ? `Projected with ${chosen()[1].built}.` : "");
    await Promise.all(parts.map((part) => part(...chosen())));
    // A section that comes or goes changes its neighbours' width.
    await resize();
  };

  const [regions, countries] = [data.names.internal.size, data.names.international.size];
  const places = regions > 1 ? `${number(regions)} regions${countries > 1 ? ` in ${countries} countries` : ""}` : [...data.names.internal.values()][0];
  say("subtitle", `${places}, ${data.projected ? "projected" : "observed"} from ${data.years[0]} to ${last(data.years)}.`);
  say("roles", data.roles);
  const levels = { system: "Whole system", country: "Country", region: "Region" };
  const offered = data.areas.filter((area) => isOffered(data, area));
  offer("level", [...new Map(offered.map((area) => [levelOf(area), levels[area.level] ?? `Type: ${words(area.typology)}`]))]);
  offer("scenario", data.scenarios.map((each, at) => [at, each.name]));
  offer("measure", data.measures.map((name) => [name, words(name)]));
  offer("typology", [...new Set(data.areas.map((area) => area.typology))].filter(Boolean).map((name) => [name, words(name)]));
  followLink(data);
  offerSaving();
  Object.assign(byId("year"), { max: data.pyramidYears.length - 1, value: data.pyramidYears.length - 1 });
  accuracy(data);
  sources(data);

  byId("scenario").onchange = byId("area").onchange = byId("measure").onchange = byId("typology").onchange = redraw;
  byId("level").onchange = () => (offerAreas(data), redraw());
  byId("year").oninput = () => pyramidChart(...chosen());
  byId("search").oninput = listAreas;
  byId("all-areas").onclick = () => ((ordering.all = !ordering.all), listAreas());
  onhashchange = () => (followLink(data), redraw());
  // A browser lays a page out for paper without letting scripts redraw, so the charts are fitted first.
  const fit = (printing) => () => {
    document.body.classList.toggle("printing", printing);
    for (const details of document.querySelectorAll("details")) details.open = printing;
    for (const chart of document.querySelectorAll("section:not([hidden]) .js-plotly-plot:not([hidden])")) Plotly.relayout(chart, { autosize: true });
  };
  [onbeforeprint, onafterprint] = [fit(true), fit(false)];
  await redraw();
  byId("map").on?.("plotly_click", ({ points }) => choose(points[0].customdata));
  document.body.dataset.ready = "true";
}

start();
