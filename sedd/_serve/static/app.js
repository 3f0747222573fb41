// Shows the screen that the address names: #/ is the queue, and #/review/NAME/TAB a deliverable.
import { showColumns } from "./columns.js";
import { byId, complain, el, fill, notice } from "./page.js";
import { showQueue, upload } from "./queue.js";
import { showReview } from "./review.js";

let leaving = new AbortController();

async function route() {
  leaving.abort();
  const { signal } = leaving = new AbortController();
  notice();
  fill(byId("toast"));
  try {
    const [, screen, name, ...rest] = location.hash.split("/").map(decodeURIComponent);
    if (screen === "review") await showReview(name, rest, signal);
    else if (screen === "columns") await showColumns(name, signal);
    else await showQueue(signal);
  } catch (error) {
    if (signal.aborted) return;
    fill(byId("view"), el("div.sheet.empty", {}, el("h2", {}, "This could not be opened"), el("p", {}, error.message),
      el("a", { href: "#/" }, "Back to the deliverables")));
  }
}

const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
addEventListener("dragover", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  document.body.classList.remove("dropping");
  location.hash = "#/";
  upload([...event.dataTransfer.files]).catch(complain);
});
addEventListener("hashchange", route);
route();
