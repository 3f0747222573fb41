// The narrative to amend, the raw-data checklist, and the signature.
import { button, capital, complain, count, el, facts, field, fill, form } from "./page.js";
import { reviewLink } from "./queue.js";
import { reviewer } from "./review.js";

// Text that was typed and not saved, kept while the tab is open.
const unsaved = new Map();
addEventListener("beforeunload", (event) => unsaved.size && event.preventDefault());

export async function showNarrative(review, view) {
  const sheet = el("div.sheet.narrow");
  const lines = (text) => text.split("\n").map((line) => el("p", {}, line));

  function paragraph(each) {
    const node = el("section.card.paragraph", { "data-key": each.key }), own = `${review.name}/${each.key}`;
    const head = (...actions) => el("div.heading", {}, el("h3", {}, each.title, " ", el("small", {}, each.citation)), actions);
    const save = async (text) => {
      await review.save({ kind: "narrative", key: each.key, text });
      unsaved.delete(own);
      await load(each.key);
    };
    const read = () => fill(node, head(button(each.text ? "Amend" : "Write", () => edit().querySelector("textarea").focus())),
      each.text ? lines(each.text) : el("p.quiet", {}, each.amended_by ? "Left empty." : "Your conclusion on whether the data are fit for use. It leads the memo."),
      each.amended_by && el("p.quiet", {}, `Written by ${each.amended_by}. `, each.draft && button("Go back to the draft", () => save(null).catch(complain), "link")),
      each.is_outdated && el("div.warning", {}, el("b", {}, "The findings have changed since this was written. The draft now says:"), lines(each.draft),
        button("My text is still right", () => save(each.text).catch(complain))));
    function edit() {
      const text = el("textarea", { rows: 7, "aria-label": each.title, oninput: () => unsaved.set(own, text.value) }, unsaved.get(own) ?? each.text);
      const cancel = () => { unsaved.delete(own); read().querySelector("button").focus(); };
      return fill(node, head(), unsaved.has(own) && each.amended_by && el("div.quiet", {}, el("b", {}, "Saved now:"), lines(each.text)),
        form(() => save(text.value), text, el("div.actions", {}, el("button.primary", {}, "Save"), button("Cancel", cancel), el("span.keys", {}, "Ctrl+Enter saves"))));
    }
    return unsaved.has(own) ? edit() : read();
  }

  async function load(focus) {
    const { paragraphs } = await review.ask("/narrative");
    fill(sheet, el("p.quiet", {}, "This is the memo's text, drafted from the findings. Amend any paragraph; the others go on following the results."),
      paragraphs.map(paragraph), el("div.actions", {}, el("a.button.primary", { href: reviewLink(review.name, "sign") }, "Go on to sign")));
    [...sheet.children].find((node) => focus && node.dataset.key === focus)?.querySelector("button").focus();
  }

  fill(view, sheet);
  review.redraw = () => load();
  await load();
}

export async function showSigning(review, view) {
  const checklist = el("section.card.checklist"), signature = el("section.card.signature");
  let waiting = 0;

  function tick(items) {
    waiting++;
    review.save({ kind: "checklist", items }).catch(complain).then(() => --waiting || load()).catch(complain);
  }

  function drawChecklist(items) {
    const focused = checklist.contains(document.activeElement) && document.activeElement.id, all = items.every((each) => each.ticked);
    const item = (each, at) => el("label.tick", {}, el("input", { type: "checkbox", id: `item-${at}`, checked: each.ticked, onchange: (event) => tick({ [each.key]: event.target.checked }) }),
      el("span", {}, el("b", {}, `${each.check}: `), each.fault, el("small", {}, each.if_so)));
    fill(checklist, el("div.heading", {}, el("h2", {}, "Raw-data checklist"),
      items.length > 1 && el("button", { id: "tick-all", onclick: () => tick(Object.fromEntries(items.map((each) => [each.key, !all]))) }, all ? "Clear all" : "Tick all")),
      el("p.quiet", {}, items.length ? "These faults show only in the raw data. Tick each one that you have ruled out. If you find one, decide its results under Results."
        : "The tables for these methods ask for nothing in the raw data."), items.map(item));
    if (focused) document.getElementById(focused)?.focus();
  }

  function drawSignature(found) {
    const { now } = review, unticked = found.items.filter((each) => !each.ticked).length;
    if (now.state === "signed") {
      return fill(signature, el("h2", {}, "Signed"), el("p.given", {}, found.signed), el("p", {}, el("b", {}, now.label), `. ${now.label_means}.`),
        el("div.actions", {}, el("a.button.primary", { href: `exports/${encodeURIComponent(review.name)}/docx` }, "Download the memo"),
          button("Withdraw the signature", () => review.undo(found.change))),
        el("details", {}, el("summary", {}, "What was signed"), facts(found.hashes.map(([part, hash]) => [capital(part), el("code", {}, hash)]))));
    }
    const state = (number, done, noun, plural, tab) => el(number ? "li.todo" : "li", {},
      !number ? done : tab ? el("a", { href: reviewLink(review.name, ...tab) }, count(number, noun, plural)) : count(number, noun, plural));
    const name = el("input", { required: true, pattern: ".*\\S.*", autocomplete: "name", value: signature.querySelector("input")?.value ?? (reviewer.name || now.last_reviewer) });
    const sign = async () => {
      reviewer.name = name.value;
      await review.save({ kind: "signature" });
      await load();
      signature.querySelector("a")?.focus();
    };
    const typing = signature.contains(document.activeElement);
    fill(signature, el("h2", {}, now.lapsed ? "Sign again" : "Sign the review"),
      el("ul.ready", {}, state(now.open_questions, "No question is open", "question is still open", "questions are still open", ["questions"]),
        state(now.counts.needs_judgment, "No result awaits judgment", "result awaits judgment", "results await judgment", ["results", "needs_judgment"]),
        state(unticked, "The checklist is complete", "checklist item is not ticked", "checklist items are not ticked"),
        found.outdated > 0 && state(found.outdated, "", "amended paragraph may be out of date", "amended paragraphs may be out of date", ["narrative"])),
      el("p.quiet", {}, "You may sign with some of these open, and the memo will say so."),
      form(sign, field("Your name", name), el("div.actions", {}, el("button.primary", {}, "Sign"))),
      el("p.quiet", {}, `Signing makes the label ${now.label}M, electronic and manual. The signature lapses if the file, the criteria, a decision or the narrative changes.`));
    if (typing) name.focus();
  }

  async function load() {
    const found = await review.ask("/signing");
    if (waiting) return;
    drawChecklist(found.items);
    drawSignature(found);
  }

  fill(view, el("div.sheet.signing", {}, checklist, signature));
  review.redraw = load;
  await load();
}
