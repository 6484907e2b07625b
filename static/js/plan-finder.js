// Gives each long select of plans a search box. The select stays as it is, and holds the choice.

(() => {
  const FEWEST_OPTIONS = 50;
  const MOST_SHOWN = 8;
  const words = document.currentScript.dataset;

  const folded = (text) =>
    text
      .normalize("NFKC")
      .toLowerCase()
      .replace(/[ァ-ヶ]/g, (kana) => String.fromCharCode(kana.charCodeAt(0) - 0x60))
      .replace(/[-・()]/g, "");

  function element(tag, properties) {
    return Object.assign(document.createElement(tag), properties);
  }

  function showMatches(finder) {
    const [box, list] = finder.children;
    const wanted = folded(box.value).split(/\s+/).filter(Boolean);
    const matches = [...finder.previousElementSibling.options].filter((option) => {
      const name = folded(option.text + (option.parentElement.label ?? "")).replace(/\s/g, "");
      return wanted.length && option.value && wanted.every((word) => name.includes(word));
    });
    const buttons = matches.slice(0, MOST_SHOWN).map(({ text, value }) => element("button", { type: "button", textContent: text, value }));
    const note = matches.length > MOST_SHOWN ? words.more : wanted.length && !matches.length ? words.none : "";
    list.replaceChildren(...buttons, ...(note ? [element("p", { textContent: note })] : []));
  }

  function choose(button) {
    const finder = button.closest(".plan-finder");
    const select = finder.previousElementSibling;
    select.value = button.value;
    finder.firstChild.value = "";
    showMatches(finder);
    select.focus();
    for (const type of ["input", "change"]) select.dispatchEvent(new Event(type, { bubbles: true }));
  }

  function addFinders() {
    for (const select of document.querySelectorAll("select:is([name$=plan], [name=current], [name=source])")) {
      if (select.length < FEWEST_OPTIONS || select.nextElementSibling?.matches(".plan-finder")) continue;
      const finder = element("div", { className: "plan-finder" });
      const box = element("input", { type: "search", placeholder: words.label, ariaLabel: words.label, autocomplete: "off" });
      finder.append(box, element("div", { ariaLive: "polite" }));
      select.after(finder);
    }
  }

  // The form around the box must take neither its text for an edit, nor Enter for a submission.
  function onBox(type, handle) {
    const listener = (event) => event.target.matches?.(".plan-finder > input") && handle(event, event.target.parentElement);
    document.addEventListener(type, listener, true);
  }
  onBox("input", (event, finder) => {
    event.stopPropagation();
    showMatches(finder);
  });
  onBox("keydown", (event, finder) => {
    if (event.key !== "Enter" || event.isComposing) return;
    event.preventDefault();
    const found = finder.querySelectorAll("button");
    found.length === 1 ? choose(found[0]) : found[0]?.focus();
  });
  document.addEventListener("click", ({ target }) => target.matches(".plan-finder button") && choose(target));
  document.addEventListener("htmx:afterSettle", addFinders);
  addFinders();
})();
