// The questions, one at a time, with the evidence beside each.
import { evidence } from "./evidence.js";
import { button, capital, complain, count, debounced, dialog, el, field, fill, form, latest, options, table } from "./page.js";
import { reviewLink } from "./queue.js";

const KINDS = { confirm: "To confirm", judgment: "Your judgment", missing: "Something is missing" };
const EXAMPLE = [["Analyte", "LCS limits", "MS limits", "MS RPD", "Surrogate limits"], [["Benzene", "79-120", "70-130", "20", ""], ["Toluene-d8", "", "", "", "85-115"]]];

export async function showQuestions(review, view) {
  const list = el("nav.asked", { "aria-label": "Questions" }), card = el("div.question"), beside = el("aside.card.evidence", { "aria-label": "Evidence" });
  const loading = latest(), typed = new Map();
  let all, current;

  async function load(key) {
    all = await review.ask("/questions");
    show(all.questions.find((each) => each.key === key) ?? all.questions.find((each) => each.open));
  }

  function show(question) {
    current = question;
    const item = (each) => el(`button.${each.open ? "open" : "answered"}`, { "aria-current": each === question, title: each.text, onclick: () => show(each) },
      el("span", {}, each.text), el("small", {}, each.open ? `${count(each.at_stake, "result")} at stake` : "✓ Answered"));
    fill(list, all.questions.map(item), all.settled.map((each) => el("div.answered", { title: each }, el("span", {}, each), el("small", {}, "✓ Answered for the project"))));
    view.className = `screen questions ${question ? "" : "finished"}`;
    fill(view, list, card, question && beside);
    fill(card, question ? asking(question) : finished());
    (card.querySelector("input") ?? card.querySelector("a.primary, button"))?.focus({ preventScroll: true });
    if (!question) return;
    fill(beside, el("p.quiet", {}, "Gathering the evidence…"));
    loading(review.ask(`/questions/${question.key}`), (found) => fill(beside, evidence(review, found)));
  }

  function finished() {
    const any = all.questions.length + all.settled.length;
    return el("div.card.empty", {}, el("h2", {}, any ? "Every question is answered" : "This deliverable raises no questions"),
      el("p", {}, "Next, look over the results. Then amend the narrative, and sign."),
      el("div.actions", {}, el("a.button.primary", { href: reviewLink(review.name, "results") }, "Go to the results"),
        button("Paste the laboratory's limits", () => pasteLimits())));
  }

  function asking(question) {
    const open = all.questions.filter((each) => each.open), place = open.indexOf(question);
    const head = [
      el("p.kind", {}, place < 0 ? "Answered" : `${KINDS[question.kind]} · ${place + 1} of ${open.length} open`),
      el("h2", { id: "question" }, question.text),
      question.at_stake > 0 && el("p", {}, el("a", { href: reviewLink(review.name, "results", "all", question.key) }, `See the ${count(question.at_stake, "result")} at stake`)),
    ];
    if (!question.open) {
      return el("div.card", {}, head, el("p.given", {}, question.answered),
        question.change && button("Undo this answer", () => review.undo(question.change)));
    }
    const reason = el("input", { value: typed.get(question.key), oninput: () => typed.set(question.key, reason.value) });
    const wide = el("input", { type: "checkbox" }), entry = el("pre");
    const project = el("div.wide", { hidden: true }, el("label.tick", {}, wide, el("span", {}, el("b", {}, "For the whole project"),
      el("small", {}, `Adds it to ${all.project}, for this deliverable and the others.`))), entry);
    let chosen;
    const choice = (answer) => {
      const effect = el("small.effect", {}, "Working out its effect…");
      const tell = () => review.effect(change(answer)).then((text) => fill(effect, capital(text)), (error) => fill(effect, error.message));
      const onchange = () => { chosen = answer; project.hidden = !answer.entry; fill(entry, wide.checked && answer.entry); };
      wide.addEventListener("change", () => { if (chosen === answer) onchange(); if (answer.entry) tell(); });
      tell();
      return el("label.answer", {}, el("input", { type: "radio", name: "answer", value: answer.key, required: true, onchange }), el("span", {}, capital(answer.label), effect));
    };
    const change = (answer) => ({ kind: "answer", question: question.key, answer: answer.key, for_project: Boolean(answer.entry) && wide.checked });
    const save = async () => {
      await review.save({ ...change(chosen), why: reason.value });
      await load();
    };
    return el("div.card", {}, head, question.meanwhile && el("p.quiet", {}, el("b", {}, "Until you answer: "), question.meanwhile),
      question.topic === "limits" ? el("p", {}, button("Paste the laboratory's limits", () => pasteLimits(question)))
        : question.otherwise.map((text) => el("p.given", {}, text)),
      question.topic === "layout" && el("p", {}, el("a.button", { href: `#/columns/${encodeURIComponent(`of ${review.name}`)}` }, "See or change the columns")),
      question.answers.length > 0 && form(save, el("div", { role: "radiogroup", "aria-labelledby": "question" }, question.answers.map(choice)), project,
        field("Reason", reason, "(optional; it goes in the memo)"),
        el("div.actions", {}, el("button.primary", {}, "Save answer"), open.length > 1 && button("Skip for now", () => show(open[(place + 1) % open.length])))));
  }

  async function pasteLimits(question) {
    const text = el("textarea.pasted", { rows: 7, required: true, wrap: "off", spellcheck: "false" });
    const method = el("select", {}, options([...all.methods.map((name) => [name, name]), ["", "Every method"]], question?.method));
    const source = el("input", { placeholder: "The laboratory's QA manual, 2024" });
    const effect = el("p.effect", { "aria-live": "polite" }), working = latest();
    const change = () => ({ kind: "limits", text: text.value, method: method.value, why: source.value });
    const preview = debounced(() => text.value.trim() && working(review.effect(change()),
      (words) => fill(effect, capital(words)), (error) => fill(effect, el("span.bad", {}, error.message))), 400);
    for (const control of [text, method]) control.addEventListener("input", () => { fill(effect, text.value.trim() && "Working out the effect…"); preview(); });
    const saved = await dialog("Paste the laboratory's limits", "Save for the project", () => review.save(change()),
      field("Copy the cells in your spreadsheet, with their headings, and paste them here", text),
      el("div.example", {}, table(...EXAMPLE)),
      el("p.quiet", {}, `Use any of these headings, or "LCS low" and "LCS high". Write "all" for every analyte. The limits are saved beside ${all.project}.`),
      el("div.row", {}, field("Method", method), field("Where they are from", source, "(optional)")), effect);
    if (saved) await load().catch(complain);
  }

  review.redraw = () => load(current?.key);
  await load();
}
