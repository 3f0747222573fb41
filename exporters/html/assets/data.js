// The embedded tables, and the pieces that the drawn parts share. Text only ever becomes a text node.
const data = JSON.parse(document.getElementById("data").textContent);
const words = data.words;

function decoded({ length, texts, columns }) {
  const table = { length };
  for (const [name, values] of Object.entries(columns)) {
    if (values.length < length) table[name] = new Array(length).fill(values[0]);
    else table[name] = texts[name] ? values.map((code) => (code === null ? null : texts[name][code])) : values;
  }
  return table;
}

const [runs, results, links, figures] = [data.runs, data.results, data.links, data.figures].map(decoded);
const placesOf = (column) => new Map(column.map((key, place) => [key, place]));
const rowOf = (table, place) =>
  Object.fromEntries(Object.keys(table).filter((name) => name !== "length").map((name) => [name, table[name][place]]));

const runPlaces = placesOf(runs.analysis);
const runOfResult = results.analysis.map((analysis) => runPlaces.get(analysis));
for (const name of ["sdg", "sample_id", "method", "suite", "phase"]) {
  results[name] = runOfResult.map((place) => runs[name][place]);
}
const analyteLabel = (row) => results.analyte_name[row] + (results.phase[row] === "dissolved" ? " (dissolved)" : "");
const isPlain = (row) => words.grades[results.grade[row]] === "plain";
const inOrder = new Intl.Collator("en", { numeric: true }).compare;
const thousands = (number) => number.toLocaleString("en-US");
const counted = (number, noun) => `${thousands(number)} ${noun}${number === 1 ? "" : "s"}`;
const spaced = (...parts) => parts.filter(Boolean).join(" ");

function element(name, attributes = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const made = document.createElement(tag);
  if (classes.length) made.className = classes.join(" ");
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.append(...children.flat().filter((child) => child !== null && child !== undefined && child !== false));
  return made;
}

function qualifierButton(row) {
  const qualifier = results.qualifier[row];
  const open = results.needs_judgment[row];
  const label = `${qualifier || "No qualifier"}${open ? ", needs judgment" : ""}: ${analyteLabel(row)} in ${results.sample_id[row]}`;
  const attributes = { "data-result": results.result[row], "aria-label": label };
  return element(`button.q.${words.grades[results.grade[row]]}`, attributes, (qualifier || "•") + (open ? "?" : ""));
}
