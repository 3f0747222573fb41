// The grid of qualifiers: analytes down and samples across, for each method.
const ACROSS = 20;
const MOST_SAMPLES = 60;
const MOST_ANALYTES = 160;
const MOST_CELLS = 8000;

// The keys that hold the gravest results, in reading order.
function gravest(rows, keyOf, most) {
  const grades = new Map();
  for (const row of rows) {
    const key = keyOf(row);
    grades.set(key, Math.min(grades.get(key) ?? Infinity, results.grade[row]));
  }
  const kept = [...grades].sort((a, b) => a[1] - b[1]).slice(0, most);
  return { keys: kept.map(([key]) => key).sort(inOrder), total: grades.size };
}

function gridTable(samples, analytes, cells) {
  const head = samples.map((sample) => element("th", { scope: "col" }, element("span", {}, sample)));
  const line = (analyte) => element("tr", {}, element("th", { scope: "row" }, analyte),
    samples.map((sample) => element("td", {}, (cells.get(analyte).get(sample) ?? []).slice(0, 4).map(qualifierButton))));
  const table = element("table.matrix", {},
    element("thead", {}, element("tr", {}, element("th", { scope: "col" }, "Analyte"), head)),
    element("tbody", {}, analytes.filter((analyte) => samples.some((each) => cells.get(analyte).has(each))).map(line)));
  // One tab stop for a whole grid; the arrow keys move within it.
  table.querySelectorAll("button").forEach((button, at) => { button.tabIndex = at ? -1 : 0; });
  table.addEventListener("keydown", moveInGrid);
  return element("div.scrolls", {}, table);
}

function moveInGrid(event) {
  const move = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] }[event.key];
  const cell = event.target.closest("td");
  if (!move || !cell) return;
  event.preventDefault();
  let next = move[1] > 0 ? event.target.nextElementSibling : move[1] < 0 ? event.target.previousElementSibling : null;
  for (let [down, across] = [cell.parentElement.rowIndex, cell.cellIndex]; !next; ) {
    const other = event.currentTarget.rows[(down += move[0])]?.cells[(across += move[1])];
    if (!other) return;
    next = other.querySelector("button");
  }
  event.target.tabIndex = -1;
  next.tabIndex = 0;
  next.focus();
}

function grid(name, rows) {
  const severalSdgs = rows.some((row) => results.sdg[row] !== results.sdg[rows[0]]);
  const sampleOf = (row) => results.sample_id[row] + (severalSdgs ? ` (${results.sdg[row]})` : "");
  const marked = rows.filter((row) => !isPlain(row));
  const samples = gravest(rows, sampleOf, MOST_SAMPLES);
  const analytes = gravest(marked, analyteLabel, Math.min(MOST_ANALYTES, Math.floor(MOST_CELLS / samples.keys.length)));
  const cells = new Map(analytes.keys.map((analyte) => [analyte, new Map()]));
  for (const row of rows) {
    const line = cells.get(analyteLabel(row));
    if (line) (line.get(sampleOf(row)) ?? line.set(sampleOf(row), []).get(sampleOf(row))).push(row);
  }
  const parts = [element("h3", {}, name)];
  if (!marked.length) return [...parts, element("p", {}, "No result has a qualifier other than U.")];
  for (let start = 0; start < samples.keys.length; start += ACROSS) {
    parts.push(gridTable(samples.keys.slice(start, start + ACROSS), analytes.keys, cells));
  }
  const unmarked = new Set(rows.map(analyteLabel)).size - analytes.total;
  const cut = [[samples, "sample"], [analytes, "qualified analyte"]]
    .filter(([each]) => each.keys.length < each.total)
    .map(([each, noun]) => `${each.keys.length} of ${counted(each.total, noun)}`);
  const remarks = spaced(
    cut.length && `Shown: ${cut.join(" and ")}, the gravest chosen first. The table of all results has the rest.`,
    unmarked && `Left out: ${counted(unmarked, "analyte")} with no qualifier other than U.`);
  return remarks ? [...parts, element("p.note", {}, remarks)] : parts;
}

function drawMatrix() {
  const everyRow = [...results.result.keys()];
  const body = document.getElementById("matrix-body");
  if (everyRow.every(isPlain)) return body.replaceChildren(element("p", {}, "No result has a qualifier other than U."));
  // Methods of one or two analytes each read better as one grid than as many.
  const bySuite = new Map();
  for (const row of everyRow) (bySuite.get(results.suite[row]) ?? bySuite.set(results.suite[row], []).get(results.suite[row])).push(row);
  const grids = [];
  const pooled = new Map();
  for (const rows of bySuite.values()) {
    const names = new Set(rows.map(analyteLabel));
    const isSmall = bySuite.size > 2 && names.size < 6 && ![...names].some((name) => pooled.has(name));
    if (isSmall) for (const name of names) pooled.set(name, rows);
    else grids.push([results.method[rows[0]] || "No method named", rows]);
  }
  if (pooled.size) grids.push([grids.length ? "Other methods" : "All methods", [...new Set(pooled.values())].flat()]);
  const key = "A dot is a detect with no qualifier, ? needs judgment, and an empty cell was not reported. A boxed U was a detect, or was decided by the reviewer.";
  body.replaceChildren(element("p.note", {}, key, element("span.on-screen", {}, " Arrow keys move through a grid, and Enter shows a chain.")));
  for (const [name, rows] of grids) {
    if (body.querySelectorAll("td").length < 2 * MOST_CELLS) body.append(...grid(name, rows));
    else body.append(element("p.note", {}, `${name}: left out for its size. The table of all results has it.`));
  }
}

drawMatrix();
