// A result's chain: each QC figure that reached it, the limit, the table's row, and the line in the file.
const MOST_STEPS = 50;
const dialog = element("dialog", { id: "chain", "aria-labelledby": "chain-title" });
document.body.append(dialog);

const place = (file, line) => [file, line && `line ${line}`].filter(Boolean).join(", ");
const actionName = (action) => ({ none: "no qualifier", judgment: "professional judgment" })[action] ?? action;

function limitOf(figure) {
  const { limit_low: low, limit_high: high, limit_source: source, limit_citation: citation } = figure;
  const range = low && high ? `${low} to ${high}` : low ? `at least ${low}` : high && `at most ${high}`;
  const whose = source?.split(" and ").map((part) => words.sources[part] ?? part).join(" and ");
  return range && spaced(range + (whose ? `, set by ${whose}` : ""), citation && `(${citation})`);
}

function step(link) {
  const figure = rowOf(figures, figures.figure_id.indexOf(link.figure_id));
  const [citation, criterion, detect, nondetect] = words.rules[link.rule] ?? ["", "Within limits", ["none"], ["none"]];
  const offered = (actions) => actions.map(actionName).join(" or ");
  const measured = spaced(words.figureNames[figure.figure], figure.analyte_name && `of ${figure.analyte_name}`);
  const rows = [
    ["Measured in", spaced(figure.sample_id, figure.analysis_id && `(analysis ${figure.analysis_id})`)],
    ["Figure", figure.observed_text && `${measured}: ${spaced(figure.observed_text, figure.units)}`],
    ["Limit", limitOf(figure)],
    ["Table row", `${citation}: ${criterion}. Detects: ${offered(detect)}. Non-detects: ${offered(nondetect)}.`],
    ["In the file", place(figure.file, figure.line)],
  ];
  const cells = ([name, text]) => element("tr", {}, element("th", { scope: "row" }, name), element("td", {}, text));
  const open = link.needs_judgment && link.action !== "judgment" ? ", open to judgment" : "";
  return element("section", {},
    element("h3", {}, `${words.checks[figure.check]}: ${actionName(link.action)}${open} `,
      element("small", {}, `finding ${figure.figure_id} · ${link.rule}`)),
    element("p", {}, spaced(figure.message, link.note)),
    element("table", {}, element("tbody", {}, rows.filter(([, text]) => text).map(cells))));
}

function steps(result) {
  if (result.cut) return [element("p", {}, "This page is too large to hold this chain. sedd explain prints it.")];
  const own = [];
  links.result.forEach((id, at) => id === result.result && own.push(rowOf(links, at)));
  if (!own.length) return [element("p", {}, "No finding reaches this result.")];
  own.sort((a, b) => (b.action === "R") - (a.action === "R") || (a.action === "none") - (b.action === "none"));
  const more = own.length > MOST_STEPS && `sedd explain prints the other ${thousands(own.length - MOST_STEPS)}.`;
  return [...own.slice(0, MOST_STEPS).map(step), ...(more ? [element("p.note", {}, more)] : [])];
}

function showChain(id) {
  const row = results.result.indexOf(id);
  const close = element("button", { autofocus: "" }, "Close");
  close.addEventListener("click", () => dialog.close());
  const title = (text) => element("h2", { id: "chain-title" }, text);
  if (row < 0) {
    dialog.replaceChildren(close, title("Not in this page"), element("p", {}, "sedd explain prints this result's chain."));
    return dialog.showModal();
  }
  const result = { ...rowOf(runs, runOfResult[row]), ...rowOf(results, row) };
  const delivered = result.lab_detected === 0 ? "not detected" : spaced(result.value_text ?? "no value", result.units);
  const facts = [
    ["Validated", spaced(result.final_text, result.units, result.qualifier || "(no qualifier)")],
    ["Laboratory's result", spaced(delivered, result.lab_qualifiers && `(flagged ${result.lab_qualifiers})`)],
    ["Quantitation limit", result.ql_text],
    ["Analyte ID", result.analyte_id],
    ["Method", result.method],
    ["Analysis", spaced(result.analysis_id, result.dilution_text && `(dilution ${result.dilution_text})`)],
    ["In the file", place(result.file, result.line)],
    ["Automatic qualifier", result.reviewer && (result.auto_qualifier || "none")],
    ["Reviewer's decision", result.reviewer && `${result.reviewer}: ${result.decision_reason}`],
  ];
  const fact = ([name, text]) => element("div", {}, element("dt", {}, name), element("dd", {}, text));
  dialog.replaceChildren(close, title(`${analyteLabel(row)} in ${result.sample_id}`),
    element("dl.facts", {}, facts.filter(([, text]) => text).map(fact)), ...steps(result));
  dialog.showModal();
}

document.addEventListener("click", (event) => {
  const chosen = event.target.closest("[data-result]");
  if (!chosen) return;
  event.preventDefault();
  showChain(Number(chosen.dataset.result));
});
