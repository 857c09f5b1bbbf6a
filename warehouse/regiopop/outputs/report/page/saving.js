"use strict";
// Saves the numbers of a chart as a CSV file.

// A spreadsheet takes text that begins with one of these signs for a formula.
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  return `"${value.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
}

const unescaped = (text) => text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));

// A shaded interval is drawn there and back, so its first half is the lower bound.
function rowsOf(chart) {
  const rows = chart.data.flatMap(({ name, x, y, fill, meta }) => {
    const half = x.length / 2;
    const series = (at) => unescaped(name) + (fill ? (at < half ? ", lower" : ", upper") : "");
    return x.map((year, at) => [series(at), meta?.years[at] ?? year, y[at]]).filter((row) => row[2] !== null);
  });
  return [["series", "year", "value"], ...rows];
}

// Charts that are not of years keep their own `rows`.
function offerSaving() {
  for (const chart of document.querySelectorAll(".chart")) {
    const title = chart.closest("section").querySelector("h2").textContent;
    chart.setAttribute("role", "img");
    chart.setAttribute("aria-label", `Chart: ${title}`);
    const button = Object.assign(element("button", "Save as CSV"), { type: "button", id: `save-${chart.id}`, className: "save" });
    button.setAttribute("aria-label", `Save as CSV: ${title}`);
    button.onclick = () => {
      const lines = (chart.rows ?? rowsOf(chart)).map((row) => row.map(csvCell).join(","));
      const file = new Blob(["\ufeff", lines.join("\r\n"), "\r\n"], { type: "text/csv" });
      Object.assign(element("a"), { href: URL.createObjectURL(file), download: `${chart.id}.csv` }).click();
    };
    chart.after(button);
  }
}
