// What stands beside a question or a result: figures, plots, the guideline's rows and the file's lines.
import { count, el, facts, fill, table } from "./page.js";

const FIGURES = { sample: "Measured in", analyte: "Analyte", figure: "Figure", observed: "Found", limits: "Limits" };

function guidelineRow(rule) {
  return el("div.rule", {}, el("p", {}, el("b", {}, rule.citation), ` · ${rule.criterion}`),
    facts([["Detects", rule.detect], ["Non-detects", rule.nondetect]]));
}

// Fetched when it is first opened, since it means reading the laboratory's file.
export function sourceLines(review, { file, line }, open = false) {
  if (!file || !line) return null;
  const body = el("div", {}, "Reading…");
  const show = ({ lines, cells }) => fill(body, cells ? el("div.cells", {}, facts(cells))
    : el("pre", { tabindex: 0 }, lines.map(([number, text]) => el(number === line ? "mark" : "span", {}, el("i", {}, number), `${text}\n`))));
  const node = el("details.source", { open }, el("summary", {}, `${file}, line ${line}`), body);
  node.addEventListener("toggle", () => review.ask("/lines", { file, line }).then(show, (error) => fill(body, error.message)), { once: true });
  return node;
}

// A chart is drawn for a whole page. Without its empty margins it can be read in this narrower panel.
function trim(chart) {
  const { x, y, width, height } = chart.getBBox();
  if (width) chart.setAttribute("viewBox", `${x - 2} ${y - 2} ${Math.max(width, 450) + 4} ${height + 4}`);
}

export function evidence(review, found) {
  const part = (title, ...body) => el("section", {}, el("h3", {}, title), body);
  const plots = el("div.plot", { tabindex: 0 });
  plots.innerHTML = found.plots; // drawn by the reports' own code, which escapes every name
  requestAnimationFrame(() => plots.querySelectorAll("figure > svg.chart").forEach(trim));
  const measured = found.figures.filter((each) => each.observed);
  const columns = Object.keys(FIGURES).filter((name) => measured.some((each) => each[name]));
  const rows = measured.map((each) => columns.map((name) => [each[name], name === "limits" && each.limits && each.whose && el("small", {}, ` ${each.whose}`)]));
  const unlisted = found.figure_count - found.figures.length;
  return [
    found.sentences.length > 0 && part("What was found", el("ul", {}, found.sentences.map((text) => el("li", {}, text)))),
    found.plots && part("Plot", plots),
    found.rules.length > 0 && part("What the guideline says", found.rules.map(guidelineRow)),
    rows.length > 0 && part("QC figures", el("div.scrolls", { tabindex: 0 }, table(columns.map((name) => FIGURES[name]), rows, [columns.indexOf("observed")])),
      unlisted > 0 && el("p.quiet", {}, `findings.csv has ${count(unlisted, "more figure")}.`)),
    found.places.length > 0 && part("In the laboratory's file", found.places.map((place, at) => sourceLines(review, place, at === 0))),
  ];
}

export function chain(review, found) {
  const step = (each) => el("section.step", {}, el("h3", {}, each.title), el("p", {}, each.message),
    facts([["Measured in", each.sample], ["Figure", each.observed && `${each.figure} ${each.observed}`],
      ["Limits", each.limits && [each.limits, each.whose].filter(Boolean).join(", ")]]),
    guidelineRow(each.rule), sourceLines(review, each));
  return [el("h2", {}, found.title), facts(found.facts), sourceLines(review, found), found.steps.map(step),
    found.unlisted > 0 && el("p.quiet", {}, `sedd explain prints ${count(found.unlisted, "more finding")}.`), el("p.combined", {}, found.combined)];
}
