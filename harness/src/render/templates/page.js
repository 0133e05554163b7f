// @ts-check
// Search, filters, links and keys. A row is an element with data-marks: one letter a target. The
// filter is kept in the address's query and the open row in its fragment, so any view can be linked to.
"use strict";

/** @type {(selector: string, within?: ParentNode) => HTMLElement[]} */
const all = (selector, within = document) => Array.from(within.querySelectorAll(selector));

const root = document.documentElement;
const form = /** @type {HTMLFormElement} */ (document.getElementById("filter"));
const FIELDS = ["search", "target", "show"];
/** The marks that each choice of "show" lets through. @type {Record<string, RegExp>} */
const SHOWN = { failures: /[kftc]/, new: /[ftc]/, crashes: /[tc]/, skips: /s/ };

/**
 * @typedef {{element: HTMLElement, children: Row[], text?: string}} Row
 * @typedef {{words: string[], column: number, marks: RegExp | undefined}} Filter
 */

/** @type {(parent: HTMLElement) => Row[]} */
const rowsIn = (parent) =>
  all(":scope > [data-marks], :scope > table > tbody > [data-marks]", parent)
    .map((element) => ({ element, children: rowsIn(element) }));
const sections = all(".filtered").map((element) => ({ element, children: rowsIn(element) }));

/** @type {Record<string, string>} */
const ENTITIES = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": '"' };

/** The text of a row in lower case, also if its markup is still packed. @type {(row: Element) => string} */
function textOf(row) {
  const parts = Array.from(row.children, (part) => {
    const text = part.textContent ?? "";
    return part.matches("noscript") ? text.replace(/<[^>]*>|&\w+;/g, (markup) => ENTITIES[markup] ?? "") : text;
  });
  return `${parts.join(" ")} `.toLowerCase();
}

/** With a target chosen, shows only what that target did. @type {(within: ParentNode) => void} */
function siftOutcomes(within) {
  const target = form.elements.namedItem("target").value;
  for (const outcome of all(".outcome", within)) {
    outcome.hidden = target !== "" && !all("p:first-child > strong", outcome).some((name) => name.textContent === target);
  }
}

/** Readies a case or a finding to be shown. @type {(row: EventTarget | null | undefined) => void} */
function unpack(row) {
  if (!(row instanceof HTMLElement && row.matches(".case, .finding"))) return;
  for (const packed of all("noscript", row)) packed.outerHTML = packed.textContent ?? "";
  siftOutcomes(row);
  if (navigator.clipboard) all(".command:not(:has(button))", row).forEach(offerCopy);
}

/**
 * Hides what does not match, and returns the innermost rows that do.
 * @type {(row: Row, filter: Filter, above: string) => HTMLElement[]}
 */
function sift(row, filter, above) {
  const { element, children } = row;
  const { words, column, marks } = filter;
  const own = (children.length && element.firstElementChild) || element;
  const text = words.length ? above + (row.text ??= textOf(own)) : "";
  const letters = element.dataset.marks ?? "";
  const chosen = column < 0 ? letters : letters.charAt(column);
  const matches = (marks ? marks.test(chosen) : column < 0 || chosen !== "n")
    && words.every((word) => text.includes(word));
  const found = children.flatMap((child) => sift(child, filter, text));
  if (matches && !children.length) found.push(element);
  element.hidden = !found.length;
  return found;
}

/** @type {(change: (address: URL) => void) => void} */
function remember(change) {
  const address = new URL(location.href);
  change(address);
  try {
    history.replaceState(null, "", address);
  } catch {
    // A sandboxed frame may not change its address.
  }
}

/** The rows that a search opened, to be closed when it changes. @type {HTMLDetailsElement[]} */
let opened = [];

function applyFilter() {
  /** @type {Filter} */
  const filter = {
    words: form.search.value.toLowerCase().split(/\s+/).filter(Boolean),
    column: form.elements.namedItem("target").selectedIndex - 1,
    marks: SHOWN[form.show.value],
  };
  const values = FIELDS.map((name) => form.elements.namedItem(name).value);
  const isActive = values.some(Boolean);
  const found = sections.flatMap(({ element, children }) => {
    const rows = children.flatMap((row) => sift(row, filter, ""));
    element.hidden = isActive && !rows.length;
    return rows;
  });
  siftOutcomes(document);
  for (const details of opened) details.open = false;
  opened = filter.words.length && found.length <= 60 ? found.flatMap((row) => open(row.parentElement)) : [];
  all("output", form)[0].textContent = isActive ? `${found.length} ${found.length === 1 ? "match" : "matches"}` : "";
  remember(({ searchParams }) =>
    FIELDS.forEach((name, at) => (values[at] ? searchParams.set(name, values[at]) : searchParams.delete(name))));
}

/** @type {(values: URLSearchParams) => void} */
function setFilter(values) {
  for (const name of FIELDS) {
    const field = form.elements.namedItem(name);
    field.value = values.get(name) ?? "";
    if (field.selectedIndex < 0) field.selectedIndex = 0;
  }
  applyFilter();
}

/**
 * Opens `element` and what holds it, and returns those that were closed.
 * @type {(element: Element | null) => HTMLDetailsElement[]}
 */
function open(element) {
  const closed = element?.closest("details:not([open])");
  if (!(closed instanceof HTMLDetailsElement)) return [];
  unpack(closed);
  closed.open = true;
  return [closed, ...open(closed)];
}

/** Shows what the fragment names, whatever the filter. */
function reveal() {
  const element = document.getElementById(location.hash.slice(1));
  if (!element) return;
  if (element.closest("[hidden]")) setFilter(new URLSearchParams());
  const summary = element.matches("section") ? null : element.querySelector("summary");
  open(summary ?? element);
  for (const previous of all(".current")) previous.classList.remove("current");
  element.classList.add("current");
  element.scrollIntoView({ block: element.matches(".build") ? "nearest" : "start" });
  summary?.focus({ preventScroll: true });
}

/** A cell of a matrix leads to what its target got wrong there. @type {(cell: HTMLElement) => void} */
function follow(cell) {
  const target = cell.closest("tr")?.dataset.target ?? "";
  const hasFailures = !cell.matches(".heat0, .n, .o");
  setFilter(new URLSearchParams({ target, show: hasFailures ? "failures" : "" }));
  const group = document.getElementById(cell.getAttribute("href")?.slice(1) ?? "");
  if (group && hasFailures) opened = all("details:not([hidden], .case, .finding)", group).flatMap(open);
}

/** A matrix is one stop for Tab; the arrow keys move within it. @type {(matrix: HTMLElement) => void} */
function steer(matrix) {
  const grid = all("tbody tr", matrix).map((row) => all("a", row));
  grid.flat().forEach((cell, at) => (cell.tabIndex = at ? -1 : 0));
  matrix.addEventListener("keydown", (event) => {
    const cell = /** @type {HTMLElement} */ (event.target);
    const y = grid.findIndex((row) => row.includes(cell));
    const x = grid[y]?.indexOf(cell);
    const next = {
      ArrowLeft: grid[y]?.[x - 1], ArrowRight: grid[y]?.[x + 1],
      ArrowUp: grid[y - 1]?.[x], ArrowDown: grid[y + 1]?.[x],
      Home: grid[y]?.[0], End: grid[y]?.at(-1),
    }[event.key];
    if (!next || event.altKey || event.metaKey) return;
    event.preventDefault();
    [cell.tabIndex, next.tabIndex] = [-1, 0];
    next.focus();
  });
}

/** @type {(command: HTMLElement) => void} */
function offerCopy(command) {
  const text = command.textContent ?? "";
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: "Copy" });
  button.onclick = () => navigator.clipboard.writeText(text).then(() => (button.textContent = "Copied"));
  command.append(button);
}

document.addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement)) return;
  const link = target.closest("a");
  if (link?.matches(".cell") && !link.closest(".software")) follow(link);
  // The browser reports no change if the fragment is the same as before.
  if (link?.hash && link.hash === location.hash) setTimeout(reveal);
  const row = target.closest("summary")?.closest("[id]");
  unpack(row);
  if (row) remember((address) => (address.hash = row.id));
});
document.addEventListener("toggle", ({ target }) => unpack(target), true);
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
  event.preventDefault();
  form.search.focus();
});
form.addEventListener("input", () => {
  applyFilter();
  const first = sections.find(({ element }) => !element.hidden)?.element;
  if (first && first.getBoundingClientRect().top < 0) first.scrollIntoView();
});
form.addEventListener("submit", (event) => event.preventDefault());
all("#clear")[0].onclick = () => setFilter(new URLSearchParams());
all("#theme")[0].onclick = () => {
  const current = root.style.colorScheme || (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  root.style.colorScheme = current === "dark" ? "light" : "dark";
};
addEventListener("hashchange", reveal);

for (const control of all("#filter, #theme")) control.hidden = false;
function measure() {
  const [toolbar, columns] = [form, ...all(".columns")].map((bar) => bar.offsetHeight);
  root.style.setProperty("--toolbar", `${toolbar}px`);
  root.style.setProperty("--pinned", "sticky");
  if (columns) root.style.setProperty("--columns", `${columns}px`);
}
new ResizeObserver(measure).observe(form);
measure();
all(".matrix").forEach(steer);
if (location.search) setFilter(new URLSearchParams(location.search));
reveal();
