// The grid. The server filters and sorts, and rows are fetched as they are scrolled to.
import { chain } from "./evidence.js";
import { button, capital, complain, count, debounced, dialog, el, field, fill, latest, options, thousands } from "./page.js";
import { reviewLink } from "./queue.js";

const COLUMNS = { sample: "Sample", analyte: "Analyte", method: "Method", laboratory: "Laboratory", result: "Validated", units: "Units", qualifier: "Qualifier", reasons: "Reasons" };
const NUMBERS = ["laboratory", "result"];
const SHOWN = { all: "All results", qualified: "Qualified", rejected: "Rejected", estimated: "Estimated", made_nondetect: "Made non-detect", needs_judgment: "For judgment", decided: "Decided", detects: "Detects" };
const QUALIFIERS = [["none", "No qualifier"], ["J", "J: estimated"], ["J+", "J+: estimated, may be high"], ["J-", "J-: estimated, may be low"], ["U", "U: not detected"],
  ["UJ", "UJ: not detected, limit estimated"], ["NJ", "NJ: tentatively identified"], ["R", "R: rejected"], ["", "Keep the automatic qualifier"]];
const STEPS = { ArrowDown: 1, ArrowUp: -1, PageDown: 15, PageUp: -15 };

export async function showResults(review, view, show = "all", question = "") {
  const choices = await review.ask("/choices"), selected = new Set(), fetching = latest(), explaining = latest();
  const query = { text: "", show, sample: "", method: "", question, sort: "", descending: false };
  let rows = [], total = 0, at = 0, adding = null, ready = Promise.resolve();

  const filter = (name, label, pairs) => el("select", { "aria-label": label, onchange: (event) => refilter({ [name]: event.target.value }) }, options(pairs, query[name]));
  const named = (all, names) => [["", all], ...names.map((name) => [name, name])];
  const search = el("input", { type: "search", placeholder: "Search samples, analytes, reasons", "aria-label": "Search the results",
    oninput: debounced(() => refilter({ text: search.value }), 120), onkeydown: (event) => ["ArrowDown", "Enter"].includes(event.key) && (event.preventDefault(), grid.focus()) });
  const everything = el("input", { type: "checkbox", tabindex: -1, "aria-label": "Select all that are listed", onchange: () => selectAll(everything.checked) });
  const heads = Object.entries(COLUMNS).map(([name, title]) => el(`th.${name}.${NUMBERS.includes(name) ? "number" : ""}`, {}, button(title, () => sort(name))));
  const body = el("tbody", { onclick: clicked, ondblclick: (event) => event.target.closest(".pick") || decide() });
  const grid = el("table", { role: "grid", tabindex: 0, "aria-label": "Results", "aria-multiselectable": "true", onkeydown: pressed },
    el("thead", {}, el("tr", {}, el("th.pick", {}, everything), heads)), body);
  const none = el("p.empty", { hidden: true }, "No result fits these filters.");
  const scroller = el("div.grid", { onscroll: () => scroller.scrollHeight - scroller.scrollTop < 2 * scroller.clientHeight && more().catch(complain) }, grid, none);
  const tally = el("span", { id: "tally", role: "status" }), deciding = button("", () => decide(), "primary");
  const beside = el("aside.card.chain", { "aria-label": "Why this result has its qualifier", tabindex: 0 });

  const spelledOut = (codes) => (codes ?? "").split(", ").map((code) => choices.legend[code]).join("\n");

  function row(each, place) {
    const cell = (name, ...content) => el(`td.${NUMBERS.includes(name) ? "number" : ""}`, { title: name === "reasons" ? spelledOut(each.reasons) : each[name] }, content.length ? content : each[name]);
    return el("tr", { id: `row-${place}`, "aria-selected": String(selected.has(each.id)) },
      el("td.pick", {}, el("input", { type: "checkbox", tabindex: -1, "aria-label": "Select", checked: selected.has(each.id) })),
      ["sample", "analyte", "method", "laboratory", "result", "units"].map((name) => cell(name)),
      cell("qualifier", each.qualifier && el(`span.q.${each.grade}`, {}, each.qualifier), each.decided && el("small", {}, " decided"), each.open && el("small", {}, " to judge")),
      cell("reasons"));
  }

  // After a change, as many rows are fetched as were there, so that the grid keeps its place.
  function load(keep = false) {
    return ready = fetching(review.ask("/results", { ...query, offset: 0, limit: keep ? rows.length : 0 }), (found) => {
      ({ rows, total } = found);
      fill(body, rows.map(row));
      if (!keep) scroller.scrollTop = 0;
      none.hidden = total > 0;
      move(keep ? at : 0);
    });
  }

  function more() {
    const own = rows;
    if (rows.length >= total) return Promise.resolve();
    return adding ??= review.ask("/results", { ...query, offset: rows.length, limit: 0 }).then((found) => {
      if (own !== rows) return;
      body.append(...found.rows.map((each, place) => row(each, rows.length + place)));
      rows.push(...found.rows);
    }).finally(() => { adding = null; });
  }

  // What is filtered out is deselected, so that nothing is decided unseen.
  function refilter(changes) {
    Object.assign(query, changes);
    selected.clear();
    load();
  }

  function sort(name) {
    Object.assign(query, { sort: name, descending: query.sort === name && !query.descending });
    for (const head of heads) head.ariaSort = head.classList.contains(name) ? query.descending ? "descending" : "ascending" : null;
    load();
  }

  const explain = debounced(() => rows[at] ? explaining(review.ask(`/results/${rows[at].id}`), (found) => fill(beside, chain(review, found))) : fill(beside), 80);

  function move(to) {
    body.querySelector(".here")?.classList.remove("here");
    at = Math.max(0, Math.min(to, rows.length - 1));
    body.children[at]?.classList.add("here");
    grid.setAttribute("aria-activedescendant", `row-${at}`);
    explain();
    tell();
  }

  function tell() {
    fill(tally, total === choices.total ? count(total, "result") : `${thousands(total)} of ${count(choices.total, "result")}`, selected.size > 0 && `, ${thousands(selected.size)} selected`);
    fill(deciding, selected.size ? `Decide ${count(selected.size, "result")}…` : "Decide this result…").disabled = !total;
    everything.checked = total > 0 && selected.size === total;
  }

  function select(from, to, on) {
    for (let place = Math.min(from, to); place <= Math.max(from, to) && place < rows.length; place++) {
      selected[on ? "add" : "delete"](rows[place].id);
      body.children[place].ariaSelected = String(on);
      body.children[place].querySelector("input").checked = on;
    }
    tell();
  }

  async function selectAll(on) {
    await ready;
    const own = rows, ids = on ? (await review.ask("/results", { ...query, only_ids: true }).catch(complain))?.ids : [];
    if (!ids || own !== rows) return;
    selected.clear();
    for (const id of ids) selected.add(id);
    select(0, rows.length, on);
  }

  function clicked(event) {
    const place = event.target.closest("tr")?.sectionRowIndex;
    if (place === undefined) return;
    if (event.shiftKey) select(at, place, true);
    else if (event.ctrlKey || event.metaKey || event.target.closest(".pick")) select(place, place, !selected.has(rows[place].id));
    move(place);
    grid.focus({ preventScroll: true });
  }

  function pressed(event) {
    if (event.target !== grid || !rows.length) return;
    const from = at, to = { Home: 0, End: rows.length - 1 }[event.key] ?? at + STEPS[event.key];
    if (!Number.isNaN(to)) {
      move(to);
      body.children[at].scrollIntoView({ block: "nearest" });
      if (event.shiftKey) select(from, at, true);
    } else if (event.key === " ") select(at, at, !selected.has(rows[at].id));
    else if (event.key === "a" && (event.ctrlKey || event.metaKey)) selectAll(true);
    else if (event.key === "Escape") selectAll(false);
    else if (event.key === "Enter") decide();
    else if (event.key === "/") search.focus();
    else return;
    event.preventDefault();
  }

  async function decide() {
    const ids = selected.size ? [...selected] : [rows[at].id], only = ids.length === 1 && rows.find((each) => each.id === ids[0]);
    const analyses = only ? (await review.ask(`/results/${only.id}`).catch(complain))?.analyses ?? [] : [];
    const qualifier = el("select", { required: true }, el("option", { value: "" }, "Choose…"), options(QUALIFIERS.slice(0, only ? undefined : -1).map(([value, text]) => [value || "keep", text])));
    const value = el("input", { inputmode: "decimal" }), reason = el("input", { required: true });
    const analysis = el("select", {}, options([["", "The one reported now"], ...analyses]));
    const effect = el("p.effect", { "aria-live": "polite" }), working = latest();
    const change = () => ({ kind: "results", results: ids, qualifier: qualifier.value.replace("keep", ""), result: value.value, analysis: analysis.value });
    const preview = debounced(() => qualifier.value && working(review.effect(change()), (words) => fill(effect, capital(words)), (error) => fill(effect, error.message)), 150);
    for (const control of [qualifier, value, analysis]) control.addEventListener("input", preview);
    const saved = await dialog(only ? `Decide ${only.analyte} in ${only.sample}` : `Decide ${count(ids.length, "result")}`, "Save decision",
      () => review.save({ ...change(), why: reason.value }), field("Qualifier", qualifier), field("Reason", reason, "(it goes in the memo)"),
      only && el("div.row", {}, field(`Value to report${only.units ? `, in ${only.units}` : ""}`, value, "(optional)"), analyses.length > 1 && field("Analysis to report", analysis)), effect);
    if (saved) {
      selected.clear();
      await load(true);
    }
    grid.focus({ preventScroll: true });
  }

  view.classList.add("results");
  fill(view, el("div.card.listing", {},
    el("div.filters", {}, search, filter("show", "Kind of result", Object.entries(SHOWN)), filter("sample", "Sample", named("Every sample", choices.samples)),
      choices.methods.length > 1 && filter("method", "Method", named("Every method", choices.methods))),
    question && el("p.given", {}, "These are the results at stake in one question. ", el("a", { href: reviewLink(review.name, "results") }, "Show all")),
    scroller, el("div.foot", {}, tally, el("span.keys", {}, "↑ ↓ move · Space select · Ctrl+A all · Enter decide · / search"), deciding)), beside);
  review.redraw = () => load(true);
  await load();
  grid.focus({ preventScroll: true });
}
