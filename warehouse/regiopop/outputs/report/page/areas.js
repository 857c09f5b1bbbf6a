"use strict";
// The parts that set areas side by side.

const MOST_ROWS = 25;
const ordering = { column: 2, falling: true, all: false };

function typesChart(data, scenario) {
  const typology = byId("typology").value;
  if (!shown("types", Boolean(typology) && data.years.length > 1 && data.names.internal.size > 1)) return;
  const types = data.areas.flatMap((each, at) => (each.typology === typology ? [[each.name, scenario.lines.population[at]]] : []));
  const traces = types.map(([name, line], at) => ({
    x: data.years,
    y: line.map((each) => (each !== null && line[0] ? Math.round((1e4 * each) / line[0]) / 100 : null)),
    name: plain(name),
    mode: "lines",
    line: { color: COLOURS[at % COLOURS.length], width: 2.5, dash: DASHES[at % DASHES.length] },
  }));
  return draw("types", traces, { xaxis: yearAxis(data.years), yaxis: { ...titled(`${data.years[0]} = 100`), hoverformat: ".1f" } });
}

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function areasTable(data, scenario, choose) {
  if (!shown("areas", data.names.internal.size > 1)) return;
  const [base, end] = [data.years[0], last(data.years)];
  const headings = ["Area", "Level", `People in ${base}`, `People in ${end}`, "Change, %", `Aged ${data.old_age}+ per 100 of working age, ${end}`];
  const sought = folded(byId("search").value.trim());
  const rows = data.areas.flatMap((area, at) => {
    const [people, old] = [scenario.lines.population[at], last(scenario.lines.odr?.[at] ?? [null])];
    const cells = [labelOf(area), words(area.typology || area.level), people[0], last(people), growth(people), old === null ? null : 100 * old];
    return isOffered(data, area) && folded(`${cells[0]} ${cells[1]}`).includes(sought) ? [{ at, cells }] : [];
  });
  const { column, falling, all } = ordering;
  const compare = (one, other) => (column < 2 ? one.localeCompare(other) : one - other);
  rows.sort(({ cells: one }, { cells: other }) => (one[column] === null) - (other[column] === null) || (falling ? -1 : 1) * compare(one[column], other[column]));

  const button = (text, onclick, more) => Object.assign(element("button", text), { type: "button", className: "link", onclick, ...more });
  const sort = (at) => () => {
    Object.assign(ordering, { column: at, falling: at === column ? !falling : at > 1 });
    areasTable(data, scenario, choose);
    byId(`sort-${at}`).focus();
  };
  const line = ({ at, cells }) => [button(cells[0], () => choose(at)), cells[1], number(cells[2]), number(cells[3]), number(cells[4], 1, "exceptZero"), number(cells[5], 1)];
  table("areas", headings.map((text, at) => button(text, sort(at), { id: `sort-${at}` })), rows.slice(0, all ? undefined : MOST_ROWS).map(line), 2);
  byId(`sort-${column}`)?.parentNode.setAttribute("aria-sort", falling ? "descending" : "ascending");
  byId("all-areas").hidden = rows.length <= MOST_ROWS;
  say("all-areas", all ? `Show the first ${MOST_ROWS}` : `Show all ${number(rows.length)}`);
  say("areas-note", rows.length ? "Choose a heading to sort by it, or an area to see it above." : "No area has that name or code.");
}
