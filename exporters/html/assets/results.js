// The table of all results. Only one page of rows is ever in the document.
const PAGE = 25;
const numberIn = (text) => Number.parseFloat((text ?? "").replaceAll(" ", "").replace(/d/i, "e"));
const labResult = (row) => (results.lab_detected[row] === 0 ? "ND" : results.value_text[row]);
const COLUMNS = [
  { name: "Sample", text: (row) => results.sample_id[row] },
  { name: "Method", text: (row) => results.method[row] },
  { name: "Analyte", text: analyteLabel },
  { name: "Analyte ID", text: (row) => results.analyte_id[row] },
  { name: "Lab result", text: labResult, isNumber: true },
  { name: "Lab flags", text: (row) => results.lab_qualifiers[row] },
  { name: "QL", text: (row) => results.ql_text[row], isNumber: true },
  { name: "Result", text: (row) => results.final_text[row], isNumber: true },
  { name: "Units", text: (row) => results.units[row] },
  { name: "Qualifier", text: (row) => results.qualifier[row], cell: qualifierButton },
];
const KINDS = {
  "All results": () => true,
  "Qualified or open": (row) => !isPlain(row),
  Rejected: (row) => results.qualifier[row].startsWith("R"),
  Estimated: (row) => results.qualifier[row].includes("J"),
  "Made non-detect": (row) => results.lab_detected[row] === 1 && results.detected[row] === 0,
  "Need judgment": (row) => results.needs_judgment[row] === 1,
  "Decided by the reviewer": (row) => results.reviewer[row] !== null,
  Detects: (row) => results.detected[row] === 1,
};
for (const qualifier of [...new Set(results.qualifier)].filter(Boolean).sort()) {
  KINDS[`Qualifier ${qualifier}`] = (row) => results.qualifier[row] === qualifier;
}

function sortedRows(column, direction) {
  const rows = [...results.result.keys()];
  if (!column) return rows;
  const texts = rows.map((row) => column.text(row) ?? "");
  const ranks = column.isNumber ? null : placesOf([...new Set(texts)].sort(inOrder));
  const keys = texts.map((text) => (ranks ? ranks.get(text) : numberIn(text)));
  return rows.sort((a, b) => Number.isNaN(keys[a]) - Number.isNaN(keys[b]) || direction * (keys[a] - keys[b]) || 0);
}

function drawResults() {
  const choice = (id, names) => element("select", { id }, names.map((name) => element("option", {}, name)));
  const sampleNames = [...new Set(runs.sample_id)].sort(inOrder);
  const search = element("input", { id: "search", type: "search", placeholder: "Sample, analyte, ID or method" });
  const sample = choice("sample", ["All samples", ...sampleNames]);
  const kind = choice("kind", Object.keys(KINDS));
  const [previous, next] = ["Previous", "Next"].map((name) => element("button", {}, name));
  const status = element("p.note", { id: "shown", role: "status" });
  const body = element("tbody");
  const heads = COLUMNS.map((column) =>
    element(column.isNumber ? "th.number" : "th", { scope: "col" }, element("button", {}, column.name)));
  let ordered = sortedRows();
  let matching = ordered;
  let searchable;

  function show(start) {
    const rows = matching.slice(start, start + PAGE);
    const cell = (row) => (column) => element(column.isNumber ? "td.number" : "td", {}, (column.cell ?? column.text)(row));
    body.replaceChildren(...rows.map((row) => element("tr", {}, COLUMNS.map(cell(row)))));
    const filters = [search.value.trim() && `“${search.value.trim()}”`, sample.selectedIndex && sample.value, kind.selectedIndex && kind.value].filter(Boolean);
    status.textContent = spaced(
      rows.length ? `Rows ${thousands(start + 1)} to ${thousands(start + rows.length)} of ${thousands(matching.length)}.` : "No result matches.",
      filters.length && `Filtered from ${thousands(results.length)} by ${filters.join(", ")}.`,
      results.length < words.total && `This page holds the ${thousands(results.length)} gravest of ${counted(words.total, "result")}.`,
      rows.length < words.total && "results.csv has every result.");
    previous.disabled = start === 0;
    next.disabled = start + PAGE >= matching.length;
    previous.onclick = () => show(start - PAGE);
    next.onclick = () => show(start + PAGE);
  }

  function filter() {
    const terms = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    if (terms.length) searchable ??= results.result.map((_, row) => COLUMNS.slice(0, 4).map((column) => column.text(row)).join(" ").toLowerCase());
    const [isOfKind, name] = [KINDS[kind.value], sampleNames[sample.selectedIndex - 1]];
    matching = ordered.filter((row) =>
      isOfKind(row) && (name === undefined || results.sample_id[row] === name) && terms.every((term) => searchable[row].includes(term)));
    show(0);
  }

  heads.forEach((head, at) => head.firstChild.addEventListener("click", () => {
    const ascending = head.getAttribute("aria-sort") !== "ascending";
    for (const each of heads) each.removeAttribute("aria-sort");
    head.setAttribute("aria-sort", ascending ? "ascending" : "descending");
    ordered = sortedRows(COLUMNS[at], ascending ? 1 : -1);
    filter();
  }));
  for (const control of [search, sample, kind]) control.addEventListener("input", filter);
  const labelled = [["Find", search], ["Sample", sample], ["Show", kind]].map((pair) => element("label", {}, pair));
  document.getElementById("results-body").replaceChildren(element("div.controls", {}, labelled, previous, next), status,
    element("div.scrolls", {}, element("table", {}, element("thead", {}, element("tr", {}, heads)), body)));
  show(0);
}

drawResults();
