// One deliverable: its bar and tabs, and the one way by which every change is saved.
import { showDownloads, showHistory } from "./history.js";
import { api, button, byId, complain, count, dialog, el, field, fill, notice, stateChip, thousands, toast } from "./page.js";
import { showQuestions } from "./questions.js";
import { reviewLink } from "./queue.js";
import { showResults } from "./results.js";
import { showNarrative, showSigning } from "./signing.js";

const TABS = {
  questions: ["Questions", showQuestions],
  results: ["Results", showResults],
  narrative: ["Narrative", showNarrative],
  sign: ["Sign", showSigning],
  history: ["History", showHistory],
  downloads: ["Downloads", showDownloads],
};
let shown, saving = Promise.resolve();

export const reviewer = {
  get name() { return localStorage.getItem("reviewer") ?? ""; },
  set name(text) { localStorage.setItem("reviewer", text.trim()); },
};

function askName(review) {
  const input = el("input", { required: true, pattern: ".*\\S.*", autocomplete: "name", value: reviewer.name || review.now.last_reviewer });
  return dialog("Who is reviewing?", "Continue", () => { reviewer.name = input.value; drawBar(review); },
    field("Your name", input), el("p.quiet", {}, "It is recorded with each change that you make."));
}

class Review {
  constructor(name, tab, now, signal) {
    Object.assign(this, { name, tab, now, signal, redraw: async () => {} });
  }

  ask(path, body) {
    return api(`reviews/${encodeURIComponent(this.name)}${path}`, body);
  }

  async effect(change) {
    return (await this.ask("/effect", { ...change, version: this.now.version })).effect;
  }

  // Ticks can come faster than they are saved, so each change waits for the one before.
  save(change) {
    const saved = saving.then(() => this.send(change));
    saving = saved.catch(() => {});
    return saved;
  }

  // `version` says what this tab has seen. The server refuses a change that was made on anything older.
  async send(change) {
    if (!reviewer.name && !await askName(this)) throw new Error("Nothing was saved, since a change needs your name.");
    try {
      this.now = await this.ask("/changes", { ...change, who: reviewer.name, version: this.now.version });
    } catch (error) {
      if (error.status === 409) await this.catchUp();
      throw error;
    }
    if (this.signal.aborted) return;
    notice();
    drawBar(this);
    const own = this.now.undoable;
    toast(el("span", {}, `Saved. ${this.now.last}`), change.kind !== "undo" && button("Undo", () => this.undo(own), "link"));
  }

  async undo(change = this.now.undoable) {
    if (!change) return;
    try {
      await this.save({ kind: "undo", change });
      await this.redraw();
    } catch (error) {
      complain(error);
    }
  }

  async catchUp() {
    this.now = await this.ask("");
    notice();
    drawBar(this);
    await this.redraw();
  }

  async watch() {
    await saving;
    const seen = this.now.version, last = saving;
    const now = document.hidden ? null : await this.ask("").catch(() => null);
    if (this.signal.aborted) return;
    if (now && seen === this.now.version && last === saving) {
      if (now.version === seen) {
        this.now = now;
        drawSaved(now);
      } else if (now.version !== this.announced) {
        this.announced = now.version;
        notice(`This review has been changed outside this tab. ${now.last === this.now.last ? "Its file or its criteria changed." : now.last}`,
          button("Show it as it is now", () => this.catchUp().catch(complain)));
      }
    }
    setTimeout(() => this.watch(), 2000);
  }
}

function drawSaved({ reports_behind: behind, reports_error: error }) {
  fill(byId("saved"), error ? el("b.bad", {}, "Reports not written") : behind ? "Saved. Writing the reports…" : "Reports are up to date");
  if (byId("unwritten").textContent !== (error ?? "")) fill(byId("unwritten"), error);
}

function drawBar(review) {
  if (review.signal.aborted) return;
  const { now } = review, focused = byId("bar").contains(document.activeElement) && document.activeElement.id;
  const tab = ([key, [title]]) => el("a", { id: `tab-${key}`, href: reviewLink(review.name, key), "aria-current": key === review.tab && "page" },
    title, key === "questions" && now.open_questions > 0 && el("span.badge", {}, now.open_questions));
  const total = (number, words, show, kind = "b") => el("a", { href: reviewLink(review.name, "results", show) }, el(number ? kind : "span", {}, thousands(number)), ` ${words}`);
  fill(byId("bar"),
    el("div.top", {}, el("a.back", { href: "#/" }, "‹ Deliverables"), el("h1", {}, review.name), stateChip(now.state),
      el("span.label", { id: "label", title: now.label_means }, now.label), el("span.spacer"), el("span.quiet", { id: "saved" }),
      el("button", { id: "undo", title: "Ctrl+Z", disabled: !now.undoable, onclick: () => review.undo() }, "Undo"),
      el("button", { id: "who", title: "Change the reviewer's name", onclick: () => askName(review) }, reviewer.name || "Your name")),
    el("div.tabs", {}, el("nav", { "aria-label": "Steps" }, Object.entries(TABS).map(tab)),
      el("div.totals", { id: "totals" }, total(now.counts.results, now.counts.results === 1 ? "result" : "results", "all"), total(now.counts.rejected, "rejected", "rejected", "b.bad"),
        total(now.counts.estimated, "estimated", "estimated"), total(now.counts.needs_judgment, "for judgment", "needs_judgment"))),
    now.lapsed && el("p.warning", { id: "lapsed" }, now.lapsed),
    now.refused.length > 0 && el("p.warning", {}, `${count(now.refused.length, "decision no longer applies", "decisions no longer apply")}. `,
      el("a", { href: reviewLink(review.name, "history") }, "See why")),
    el("p.warning", { id: "unwritten", role: "alert" }));
  drawSaved(now);
  if (focused) byId(focused)?.focus();
}

export async function showReview(name, [tab, ...rest], signal) {
  tab = tab in TABS ? tab : "questions";
  if (shown?.name !== name) {
    fill(byId("bar"), el("div.top", {}, el("a.back", { href: "#/" }, "‹ Deliverables"), el("h1", {}, name)));
    fill(byId("view"), el("p.empty", {}, "Opening the review…"));
  }
  await saving;
  const now = await api(`reviews/${encodeURIComponent(name)}`);
  if (signal.aborted) return;
  const review = shown = new Review(name, tab, now, signal), view = el("div.screen");
  document.title = `${name}: ${TABS[tab][0]} · sedd-review`;
  drawBar(review);
  fill(byId("view"), view).focus();
  addEventListener("keydown", (event) => {
    const typing = event.target.matches("textarea, input:not([type=radio], [type=checkbox])") || document.querySelector("dialog");
    if (!(event.ctrlKey || event.metaKey) || event.key !== "z" || typing) return;
    event.preventDefault(); // or the browser would also undo what was last typed in the search box
    if (!event.repeat) review.undo();
  }, { signal });
  setTimeout(() => review.watch(), 2000);
  await TABS[tab][1](review, view, ...rest);
}
