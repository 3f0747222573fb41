// What was changed, by whom and why; and the files to take away.
import { button, complain, el, fill, moment, table, toast } from "./page.js";

export async function showHistory(review, view) {
  async function load() {
    const { changes } = await review.ask("/history");
    const row = (each) => [moment(each.time), each.who,
      [el(each.undone ? "del" : "span", {}, each.what), each.earlier && el("small", {}, "Made on another submission of these samples")], each.why,
      each.can_undo ? button(each.is_undo ? "Redo" : "Undo", () => review.undo(each.change)) : each.undone && el("span.quiet", {}, each.is_undo ? "Redone" : "Undone")];
    const hadFocus = view.contains(document.activeElement);
    fill(view, el("div.sheet", {}, review.now.refused.length > 0 && el("div.warning", {}, el("b", {}, "Decisions that no longer apply"), review.now.refused.map((text) => el("p", {}, text))),
      el("div.card.history", {}, changes.length ? table(["When", "Who", "What", "Why", ""], changes.map(row))
        : el("p.empty", {}, "Nothing has been changed yet. Every answer, decision and signature will be listed here."))));
    if (hadFocus) view.querySelector("button")?.focus();
  }
  review.redraw = load;
  await load();
}

// Fetched first, so that an export which cannot be made says why.
async function download(event) {
  event.preventDefault();
  const { href } = event.currentTarget;
  toast("Writing the file…");
  const response = await fetch(href);
  if (!response.ok) throw new Error((await response.json()).error);
  const name = decodeURIComponent(response.headers.get("content-disposition").split("''")[1]), address = URL.createObjectURL(await response.blob());
  el("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
  toast(`Downloaded ${name}`);
}

export async function showDownloads(review, view) {
  const { groups } = await review.ask("/exports");
  const item = ({ address, title, about }) => {
    const href = `exports/${encodeURIComponent(review.name)}/${address}`;
    return el("li", {}, el("a.name", { href, onclick: (event) => download(event).catch(complain) }, title),
      address.endsWith(".html") && el("a", { href: `${href}?view`, target: "_blank", rel: "noopener", "aria-label": `View ${title}` }, "View"), el("small", {}, about));
  };
  fill(view, el("div.sheet", {}, el("p.quiet", {}, "Each file is made from the review as it stands now."),
    el("div.downloads", {}, groups.map(([title, items]) => el("section.card", {}, el("h2", {}, title), el("ul", {}, items.map(item)))))));
}
