// The desk by keyboard. Alt and a letter goes to the element with that data-key. A Japanese IME
// takes Ctrl and the function keys, and changes event.key, so this goes by Alt and event.code.

const visible = (selector) => [...document.querySelectorAll(selector)].find((each) => each.checkVisibility());

function goTo(element) {
  if (element.dataset.unfold) document.getElementById(element.dataset.unfold).open = true;
  const target = element.dataset.focus ? visible(element.dataset.focus) : element;
  if (!target) return;
  // A button is pressed where it stands, so that typing goes on in the field that has the focus.
  if (target === element && target.matches("button")) return target.click();
  target.focus();
  if (target.matches("input")) target.select();
  if (target === element && target.matches("a, summary")) target.click();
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
  awaited = letter === "l" && (busy || element().matches("button")) ? "share-link" : null;
  if (!busy || element()?.matches("[data-focus], summary, #id_find")) return goTo(element());
  const afterwards = ({ detail }) => detail.successful && element()?.matches("a, button") && goTo(element());
  if (busy !== element()) busy.addEventListener("htmx:afterRequest", afterwards, { once: true });
});

// A new link takes the focus, ready to be copied, unless the rep has gone on to something else.
let awaited = null;
let leftForTheLink = null;
const isTyping = ({ key, altKey, ctrlKey, metaKey }) =>
  !(altKey || ctrlKey || metaKey) && (key.length === 1 || ["Backspace", "Process"].includes(key));
document.addEventListener("keydown", (event) => {
  if (isTyping(event) || event.key === "Tab") awaited = null;
  // The link cannot be typed into, so the key goes back to the field that the rep was in.
  if (isTyping(event) && event.target.id === "share-link") leftForTheLink?.focus();
});
document.addEventListener("pointerdown", () => (awaited = null));
document.addEventListener("click", ({ target, isTrusted }) => {
  const next = { share: "share-link", revoke: "share" }[target.closest("button")?.id];
  if (next && isTrusted) awaited = next;
});
document.addEventListener("htmx:afterSettle", () => {
  const arrived = awaited && document.getElementById(awaited);
  if (!arrived) return;
  awaited = null;
  arrived.focus();
});
document.addEventListener("focusin", ({ target, relatedTarget }) => {
  if (target.id !== "share-link") return;
  leftForTheLink = relatedTarget?.matches("input[type=text], textarea") ? relatedTarget : null;
  target.select();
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

document.querySelector("[data-print]")?.addEventListener("click", () => print());
