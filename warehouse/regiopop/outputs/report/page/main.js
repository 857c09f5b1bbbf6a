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

function offerAreas(data) {
  const label = ({ level, code, name }) => (level === "system" ? "All regions together" : name === code ? name : `${name} (${code})`);
  const areas = data.areas.flatMap((area, place) => (levelOf(area) === byId("level").value ? [[place, label(area)]] : []));
  offer("area", areas.sort(([, one], [, other]) => one.localeCompare(other)));
}

async function start() {
  const data = await unpacked();
  const chosen = () => [data, data.scenarios[byId("scenario").value], Number(byId("area").value)];
  const parts = [headlines, flowsTable, assumptions, estimates, populationChart, pyramidChart, changesChart, groupsChart, householdsChart, derivedChart, controlsTable, labourChart, ratiosChart, mapChart];
  const redraw = async () => {
    say("built", chosen()[1].built ? `Projected with ${chosen()[1].built}.` : "");
    await Promise.all(parts.map((part) => part(...chosen())));
    // A section that comes or goes changes its neighbours' width.
    for (const chart of document.querySelectorAll("section:not([hidden]) .js-plotly-plot")) Plotly.Plots.resize(chart);
  };

  const [regions, countries] = [data.names.internal.size, data.names.international.size];
  const places = `${number(regions)} region${regions > 1 ? "s" : ""}${countries > 1 ? ` in ${countries} countries` : ""}`;
  say("subtitle", `${places}, ${data.projected ? "projected" : "observed"} from ${data.years[0]} to ${last(data.years)}.`);
  say("roles", data.roles);
  const levels = { system: "Whole system", country: "Country", region: "Region" };
  const offered = data.areas.filter((area) => area.level !== "country" || countries > 1);
  offer("level", [...new Map(offered.map((area) => [levelOf(area), levels[area.level] ?? `Type: ${words(area.typology)}`]))]);
  offer("scenario", data.scenarios.map((each, at) => [at, each.name]));
  offer("measure", data.measures.map((name) => [name, words(name)]));
  offerAreas(data);
  Object.assign(byId("year"), { max: data.pyramidYears.length - 1, value: data.pyramidYears.length - 1 });
  accuracy(data);
  sources(data);

  byId("scenario").onchange = byId("area").onchange = byId("measure").onchange = redraw;
  byId("level").onchange = () => (offerAreas(data), redraw());
  byId("year").oninput = () => pyramidChart(...chosen());
  await redraw();
  byId("map").on?.("plotly_click", ({ points }) => {
    byId("level").value = "region";
    offerAreas(data);
    byId("area").value = points[0].customdata;
    redraw();
  });
  document.body.dataset.ready = "true";
}

start();
