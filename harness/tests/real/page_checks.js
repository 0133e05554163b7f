// Appended to the specimen's index.html. Uses the page as a reader would, and leaves "passed" or the
// first fault in its title.
(async () => {
  /** @type {(selector: string) => HTMLElement[]} */
  const find = (selector) => Array.from(document.querySelectorAll(selector));
  /** @type {(selector: string) => string} */
  const shown = (selector) => find(selector).filter((row) => !row.closest("[hidden]")).map((row) => row.id).join();
  /** @type {(what: string, actual: unknown, expected: unknown) => void} */
  const expect = (what, actual, expected) => {
    if (actual !== expected) throw new Error(`${what}: ${actual}, not ${expected}`);
  };
  /** @type {(name: string, value: string) => void} */
  const choose = (name, value) => {
    const [field] = find(`#filter [name=${name}]`);
    field.value = value;
    field.dispatchEvent(new Event("input", { bubbles: true }));
  };
  /** @type {(key: string) => boolean} */
  const press = (key) => document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  const settle = () => new Promise((resolve) => setTimeout(resolve, 50));

  async function checkAnyPage() {
    find(".case > summary").forEach((summary) => summary.click());
    expect("cases unpacked", find(".case > .body").length, 6);
    expect("elements from hostile text", find("img, [onclick], [onerror], script").length, 2);
    expect("resources", performance.getEntriesByType("resource").length, 0);
    for (const link of find("a")) {
      const href = link.getAttribute("href");
      expect(href, href.startsWith("./findings/") || document.getElementById(href.slice(1)) !== null, true);
    }
    find(".matrix .cell.c")[0].click();
    await settle();
    expect("clauses that a cell opens", find("[id^='clause:'][open]:not([hidden])").length, 2);
    expect("cases that a cell leaves", find(".case:not([hidden])").length, 3);
  }

  async function checkLinkedView() {
    const rises = document.getElementById("case:posix/kites/rises");
    expect("the linked case is open", rises.querySelector(".diff").checkVisibility(), true);
    expect("the difference", find("del, ins").slice(0, 2).map((mark) => mark.textContent).join(), "up ,down");
    expect("failures", shown(".case"), "case:posix/kites/rises,case:posix/kites/hovers,case:posix/kites/lands");
    choose("show", "new");
    expect("new failures", shown(".case, .finding"), "case:posix/kites/rises,case:posix/kites/hovers,finding:old/dives");
    choose("target", "new");
    expect("failures of the good target", find("output")[0].textContent, "0 matches");
    location.hash = "#quirk:order";
    await settle();
    expect("a link beats the filter", shown("tr[id]"), "quirk:order");
    choose("search", "TOO dark");
    expect("search in results", shown(".case, .finding, tr[id]"), "case:posix/kites/at-night");
    expect("the address", location.search, "?search=TOO+dark");
    choose("search", "comes down");
    expect("search in clauses", shown(".case"), "case:posix/kites/lands");

    find(".matrix a")[0].focus();
    ["ArrowRight", "ArrowDown"].forEach(press);
    expect("arrow keys", document.activeElement.ariaLabel, "new, string: 1 of 1 clauses met");
    press("/");
    expect("the search key", document.activeElement.name, "search");
    const before = getComputedStyle(document.body).backgroundColor;
    find("#theme")[0].click();
    expect("the theme changes", getComputedStyle(document.body).backgroundColor !== before, true);
  }

  try {
    if (location.search) await checkLinkedView();
    await checkAnyPage();
    document.title = "passed";
  } catch (fault) {
    document.title = String(fault);
  }
})();
