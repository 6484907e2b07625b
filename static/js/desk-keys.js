// The desk by keyboard. Alt and a letter goes to the element with that data-key. A Japanese IME
// takes Ctrl and the function keys, and changes event.key, so this goes by Alt and event.code.

const visible = (selector) => [...document.querySelectorAll(selector)].find((each) => each.checkVisibility());

function goTo(element) {
  const target = element.dataset.focus ? visible(element.dataset.focus) : element;
  if (!target) return;
  target.focus();
  if (target.matches("input")) target.select();
  if (target === element && target.matches("a, button, summary")) target.click();
  if (target.matches("details[open] > summary[data-key]")) target.scrollIntoView();
}

function moveAmongFound(event) {
  const stops = [document.getElementById("id_find"), ...document.querySelectorAll("#found .who")];
  const here = stops.indexOf(event.target.closest("li")?.querySelector(".who") ?? event.target);
  const next = { ArrowDown: here + 1, ArrowUp: here - 1, Escape: 0 }[event.key];
  if (!stops[next] || next === here) return;
  event.preventDefault();
  stops[next].focus();
}

document.addEventListener("keydown", (event) => {
  if (event.isComposing || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (!event.altKey) {
    if (event.target.closest(".finder")) moveAmongFound(event);
    return;
  }
  const letter = /^Key([A-Z])$/.exec(event.code)?.[1].toLowerCase();
  const element = () => document.querySelector(`[data-key="${letter}"]`);
  // Alt+L straight after Alt+Q is meant for the quote that is on its way, not for the last one.
  const busy = document.querySelector("button.htmx-request");
  if (!letter || !(element() || busy)) return;
  event.preventDefault();
  if (event.repeat) return;
  if (!busy) return goTo(element());
  const afterwards = ({ detail }) => detail.successful && element() && goTo(element());
  if (busy !== element()) busy.addEventListener("htmx:afterRequest", afterwards, { once: true });
});

// Enter in the search box goes to the best match. It never starts a call on results not yet seen.
let wantsBestMatch = false;
document.addEventListener("submit", ({ target }) => (wantsBestMatch = target.id === "find"));
document.addEventListener("input", () => (wantsBestMatch = false));

// A search that answers again, a moment after the rep has moved into its results, must not drop the focus.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.target.id === "found" && detail.target.contains(document.activeElement)) {
    detail.shouldSwap = detail.serverResponse !== detail.target.shownResponse;
    wantsBestMatch = true;
  }
  if (detail.target.id === "found") detail.target.shownResponse = detail.serverResponse;
});

document.addEventListener("htmx:afterSettle", ({ target }) => {
  if (target.id === "found" && wantsBestMatch) {
    (target.querySelector(".who") ?? document.getElementById("id_find")).focus();
  }
});
document.addEventListener("htmx:oobAfterSwap", ({ detail: { target } }) => {
  if (target.id === "obstacles") document.getElementById(target.querySelector("li")?.dataset.field)?.focus();
});

document.addEventListener("focusin", ({ target }) => target.id === "share-link" && target.select());
document.querySelector("[data-print]")?.addEventListener("click", () => print());
