// The first screen: the deliverables, and the files that are on their way in.
import { NO_ANSWER, api, button, byId, complain, el, fill, notice, stateChip, table, thousands } from "./page.js";

const sending = new Set();
let redraw = () => {};

export const reviewLink = (name, ...rest) => `#/review/${[name, ...rest].map(encodeURIComponent).join("/")}`;

// Files that are dropped together are sent together, since they may be the tables of one EDD.
export async function upload(files) {
  if (!files.length) return;
  const own = { name: files.map((file) => file.name).join(", "), step: "Sending", share: 0 };
  const total = files.reduce((sum, file) => sum + file.size, 0) || 1;
  let id, sent = 0;
  sending.add(own);
  try {
    ({ id } = await api("uploads", { files: files.map(({ name, size }) => ({ name, size })) }));
    for (const [place, file] of files.entries()) {
      await send(`api/uploads/${id}/${place}`, file, (loaded) => { own.share = (sent + loaded) / total / 4; });
      sent += file.size;
    }
    await api(`uploads/${id}`, {});
  } catch (error) {
    if (id) await api(`uploads/${id}`, undefined, "DELETE").catch(() => {});
    throw error;
  } finally {
    sending.delete(own);
    redraw();
  }
}

function send(address, file, onProgress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    const unsent = `${file.name} could not be sent. If it is a folder, zip it or drop the files that are in it. Otherwise: ${NO_ANSWER}`;
    request.open("PUT", address);
    request.responseType = "json";
    request.upload.onprogress = (event) => onProgress(event.loaded);
    request.onloadend = () => request.status === 200 ? resolve() : reject(new Error(request.response?.error ?? unsent));
    request.send(file);
    redraw();
  });
}

function arrival(each) {
  const forget = () => api(`arrivals/${each.id}`, undefined, "DELETE").then(redraw, complain), dismiss = button("Dismiss", forget, "link");
  const name = el("b", {}, each.name);
  if (each.step) return el("li", {}, name, el("progress", { value: each.share, "aria-label": each.step }), el("span", {}, `${each.step}…`));
  if (each.folder) return el("li.done", {}, name, el("span", {}, each.says), el("a.button.primary", { href: reviewLink(each.folder), onclick: forget }, "Open"), dismiss);
  if (each.in_doubt) return el("li.doubt", {}, name, el("span", {}, "Some of its columns could not be told for certain."),
    el("a.button.primary", { href: `#/columns/${each.id}` }, "Map the columns"), dismiss);
  return el("li.failed", {}, name, el("span", {}, `Not reviewed. ${each.says}`), dismiss);
}

function deliverables(rows) {
  const figure = (number, kind) => number ? el(kind, {}, thousands(number)) : el("span.quiet", {}, number === 0 ? "none" : "–");
  return table(["Deliverable", "State", "Open questions", "Results", "Rejected", "Label", "Methods"], rows.map((row) => [
    [el("a.name", { href: reviewLink(row.name) }, row.name), row.sdgs && row.sdgs !== row.name && el("small", {}, `SDG ${row.sdgs}`)],
    [stateChip(row.state), row.remark && el("small", {}, row.remark)],
    figure(row.questions, "b"), figure(row.results, "span"), figure(row.rejected, "b.bad"), row.label, el("span.quiet", {}, row.methods),
  ]), [2, 3, 4]);
}

export async function showQueue(signal) {
  let queue = await api("queue"), timer;
  if (signal.aborted) return;
  document.title = "Deliverables · sedd-review";
  const chooser = el("input", { type: "file", multiple: true, hidden: true, onchange: () => {
    notice();
    upload([...chooser.files]).catch(complain);
    chooser.value = "";
  } });
  const search = el("input", { type: "search", placeholder: "Find a deliverable", "aria-label": "Find a deliverable", oninput: () => draw() });
  const arrivals = el("ul.arrivals", { "aria-live": "polite" }), list = el("div.card.queue"), drawn = new Map();
  // Only what has changed is drawn again, so that the keyboard keeps its place.
  const update = (node, data, make) => {
    if (drawn.get(node) !== JSON.stringify(data)) fill(node, make(data));
    drawn.set(node, JSON.stringify(data));
  };
  function draw() {
    const wanted = search.value.toLowerCase();
    const rows = queue.rows.filter((row) => `${row.name} ${row.sdgs} ${row.state} ${row.methods}`.toLowerCase().includes(wanted));
    search.hidden = queue.rows.length < 8;
    update(arrivals, [...sending, ...queue.arrivals], (all) => all.map(arrival));
    update(list, [rows, queue.rows.length], () => rows.length ? deliverables(rows) : el("p.empty", {}, queue.rows.length
      ? "No deliverable has that in its name."
      : "Nothing has been reviewed here yet. Drop a file above, answer its questions, and sign."));
  }
  async function look() {
    clearTimeout(timer);
    if (signal.aborted) return;
    queue = await api("queue").catch((error) => signal.aborted || complain(error) || queue);
    if (signal.aborted) return;
    draw();
    clearTimeout(timer);
    timer = setTimeout(look, sending.size || queue.arrivals.some((each) => each.step) ? 250 : 3000);
  }
  redraw = look;
  fill(byId("bar"), el("div.top", {}, el("span.brand", {}, "sedd-review"), el("span.spacer"),
    el("span.quiet", {}, `Reviews are kept in ${queue.folder}`)));
  fill(byId("view"), el("div.sheet", {},
    el("div.drop", {}, el("div", {}, el("h2", {}, "Drop a laboratory's file here to review it"),
      el("p.quiet", {}, "SEDD XML, a spreadsheet, a CSV file or a zip. If an EDD is several files, drop them together.")),
      button("Choose files", () => chooser.click(), "primary"), chooser),
    arrivals, el("div.heading", {}, el("h1", {}, "Deliverables"), search), list));
  draw();
  timer = setTimeout(look, 250);
}
