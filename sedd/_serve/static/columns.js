// Mapping a table's columns, over a preview of its rows.
import { api, byId, capital, el, field, fill, form, options } from "./page.js";

const ABSENT = "\n"; // no heading is this
const DATE_ORDERS = [["", "Choose…"], ["mdy", "Month first: 03/04 is March 4"], ["dmy", "Day first: 03/04 is 3 April"]];

export async function showColumns(id, signal) {
  const address = `arrivals/${encodeURIComponent(id)}/columns`, found = await api(address);
  if (signal.aborted) return;
  const { headers, fields, doubts, columns, constants } = found;
  const meaningOf = (heading) => Object.keys(columns).find((name) => columns[name] === heading) ?? "";
  const meanings = [["", "(not read)"], ...Object.entries(fields).map(([name, [title]]) => [name, title]).sort((a, b) => a[1].localeCompare(b[1]))];
  const followers = [], guessed = Object.keys(doubts).map((name) => columns[name]);
  for (const name in doubts) delete columns[name]; // a guess is never taken unless it is chosen

  // The lists over the columns and those beside the doubts show the same choices.
  // The arrow keys pass through every choice in a list, so one that is left gives back what it displaced.
  function chooser(label, pairs, current, choose) {
    const node = el("select", { "aria-label": label }, options(pairs, current()));
    let before = null;
    node.addEventListener("blur", () => { before = null; });
    node.addEventListener("change", () => {
      before ??= document.activeElement === node ? { ...columns } : null;
      if (before) for (const name in fields) name in before ? columns[name] = before[name] : delete columns[name];
      choose(node.value);
      for (const follow of followers) follow();
    });
    followers.push(() => { node.value = current(); });
    return node;
  }

  function assign(name, heading) {
    if (heading) delete columns[meaningOf(heading)];
    if (name && heading) columns[name] = heading;
    else delete columns[name];
  }

  function doubt([name, sentence]) {
    if (!(name in fields)) return el("div", {}, el("p", {}, capital(sentence)), name === "date_order" && dateOrder);
    let isAbsent = false;
    const pairs = [["", "Choose…"], ...headers.map((each) => [each, each]), [ABSENT, "The file has no such column"]];
    const column = chooser(fields[name][0], pairs, () => columns[name] ?? (isAbsent ? ABSENT : ""), (heading) => {
      isAbsent = heading === ABSENT;
      assign(name, isAbsent ? "" : heading);
    });
    const constant = el("input", { value: constants[name], oninput: () => { column.required = !(constants[name] = constant.value.trim()); } });
    column.required = !constants[name];
    return el("div", {}, el("p", {}, el("b", {}, `${fields[name][0]}. `), capital(sentence)), el("div.row", {}, field("It is in the column", column),
      ["units", "method", "matrix"].includes(name) && field("Or it is the same for every row", constant)));
  }

  const dateOrder = el("select", { required: true, "aria-label": "The order of day and month" }, options(DATE_ORDERS, found.date_order));
  const head = (heading) => el(guessed.includes(heading) ? "th.doubt" : "th", { title: heading }, heading,
    chooser(`What ${heading} holds`, meanings, () => meaningOf(heading), (name) => assign(name, heading)));
  const save = async () => {
    const given = Object.entries(constants).filter(([name, text]) => text && !(name in columns));
    await api(address, { columns, constants: Object.fromEntries(given), date_order: dateOrder.value });
    location.hash = "#/";
  };
  const open = Object.entries(doubts);
  fill(byId("bar"), el("div.top", {}, el("a.back", { href: "#/" }, "‹ Deliverables"), el("h1", {}, `The columns of ${found.file}`)));
  fill(byId("view"), el("div.sheet", {}, form(save,
    open.length > 0 && el("section.card.doubts", {}, el("h2", {}, "What could not be told from the file"), open.map(doubt)),
    el("p.quiet", {}, "These are the file's first rows. The list over each column says how it will be read. Change any that is wrong."),
    el("div.card.preview", { tabindex: 0 }, el("table", {}, el("thead", {}, el("tr", {}, headers.map(head))),
      el("tbody", {}, found.rows.map((row) => el("tr", {}, row.map((cell) => el("td", {}, cell))))))),
    el("div.actions", {}, el("button.primary", {}, "Review with these columns"), el("a.button", { href: "#/" }, "Cancel"))))).focus();
}
