// Elements, messages and requests. Text is only ever set as text, so nothing from a file becomes markup.

// The name may carry classes, as in "td.number". An attribute named on... is a listener.
export function el(name, attributes = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes.filter(Boolean));
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(key, value === true ? "" : value);
  }
  return fill(node, children);
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

export const byId = (id) => document.getElementById(id);
export const thousands = (number) => number.toLocaleString("en-US");
export const count = (number, noun, plural = `${noun}s`) => `${thousands(number)} ${number === 1 ? noun : plural}`;
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const moment = (time) => time ? new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" }) : "";
export const button = (text, onclick, kind = "") => el(`button.${kind}`, { type: "button", onclick }, text);
export const field = (label, control, hint) => el("label.field", {}, el("span", {}, label, hint && el("small", {}, ` ${hint}`)), control);
export const options = (pairs, chosen) => pairs.map(([value, text]) => el("option", { value, selected: value === chosen }, text));
export const stateChip = (state) => el(`span.chip.${state.split(" ")[0]}`, {}, capital(state));
export const facts = (pairs) => el("dl.facts", {}, pairs.filter(([, text]) => text).map(([name, text]) => [el("dt", {}, name), el("dd", {}, text)]));

export function table(heads, rows, numbers = []) {
  const cell = (tag) => (content, at) => el(numbers.includes(at) ? `${tag}.number` : tag, {}, content);
  return el("table", {}, el("thead", {}, el("tr", {}, heads.map(cell("th")))),
    el("tbody", {}, rows.map((row) => el("tr", {}, row.map(cell("td"))))));
}

export function debounced(act, pause) {
  let timer;
  return () => { clearTimeout(timer); timer = setTimeout(act, pause); };
}

// Of several requests under way, only the last one's answer is shown.
export function latest() {
  let turn = 0;
  return async (request, show, fail = complain) => {
    const own = ++turn;
    try {
      const answer = await request;
      if (own === turn) show(answer);
    } catch (error) {
      if (own === turn) fail(error);
    }
  };
}

export function notice(text, ...actions) {
  fill(byId("notice"), text && el("div", {}, el("p", {}, text), actions, button("Close", () => notice(), "link")));
}
export const complain = (error) => notice(error.message);

let fading;
export function toast(...content) {
  fill(byId("toast"), el("div", {}, content));
  clearTimeout(fading);
  fading = setTimeout(() => fill(byId("toast")), 7000);
}

// A form that keeps what was typed, and says why, when `save` fails.
export function form(save, ...children) {
  const problem = el("p.problem", { role: "alert" });
  const node = el("form", {}, children, problem);
  node.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (node.ariaBusy === "true") return;
    node.ariaBusy = "true";
    fill(problem);
    try {
      await save();
    } catch (error) {
      fill(problem, error.message).scrollIntoView({ block: "nearest" });
    }
    node.ariaBusy = "false";
  });
  node.addEventListener("keydown", (event) => event.key === "Enter" && event.ctrlKey && node.requestSubmit());
  return node;
}

// Resolves to whether it was saved.
export function dialog(title, action, save, ...children) {
  return new Promise((resolve) => {
    const box = el("dialog", { "aria-label": title, onclose: () => { box.remove(); resolve(box.returnValue === "saved"); } });
    const buttons = el("div.actions", {}, el("button.primary", {}, action), button("Cancel", () => box.close()));
    document.body.append(fill(box, el("h2", {}, title), form(async () => { await save(); box.close("saved"); }, children, buttons)));
    box.showModal();
  });
}

export const NO_ANSWER = "The workbench does not answer. What was saved is kept. If sedd serve was stopped, start it again and use its new link.";

export async function api(path, body, method = body ? "POST" : "GET") {
  const response = await fetch(`api/${path}`, { method, body: body && JSON.stringify(body) }).catch(() => null);
  const answer = await response?.json().catch(() => null);
  if (response?.ok && answer) return answer;
  throw Object.assign(new Error(answer?.error ?? NO_ANSWER), { status: response?.status });
}
