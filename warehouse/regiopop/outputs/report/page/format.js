"use strict";
// Text and numbers as the page shows them. Users' text only ever becomes a text node.

const byId = (id) => document.getElementById(id);
const say = (id, text) => (byId(id).textContent = text);
const last = (items) => items[items.length - 1];

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

// Plotly interprets tags and %{…} in labels, so those signs are escaped.
const plain = (text) => text.replace(/[&<>%]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function number(value, digits = 0, signDisplay = "auto") {
  if (value === null || !Number.isFinite(value)) return "–";
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay };
  return value.toLocaleString("en", options).replace("-", "−");
}

function percent(value, digits = 1, signDisplay = "auto") {
  return Number.isFinite(value) ? `${number(value, digits, signDisplay)}%` : "–";
}

const growth = (line) => (line[0] ? 100 * (last(line) / line[0] - 1) : null);
const words = (name) => name.replaceAll("_", " ");

// Hides the section of a chart that has nothing to show.
function shown(id, has) {
  byId(id).closest("section").hidden = !has;
  return has;
}
