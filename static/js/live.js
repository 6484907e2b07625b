// Makes a form[data-live] recalculate as it is typed in, and shows requests that fail.
// The form itself says what to fetch: hx-trigger="submit, recalculate" hx-sync="this:replace".
// With data-address, its fields go into the address bar at once, so that a reload loses nothing.

const PAUSE_MS = 180;
const DOUBLE_TAP = { ms: 500, px: 24 };
const LONGEST_PLAIN_QUERY = 3500; // simulator/forms/long_links.py reads a longer one back.
const edits = new WeakMap(); // This holds each form's latest edit.
let awaitsAnswer = false; // The present history entry is for input that has no answer yet.

async function queryOf(form) {
  const fields = new URLSearchParams(new FormData(form));
  if (fields.has("z") || `${fields}`.length <= LONGEST_PLAIN_QUERY) return fields;
  const stream = new Blob([JSON.stringify([...fields])]).stream().pipeThrough(new CompressionStream("deflate"));
  const packed = await new Response(stream).arrayBuffer().catch(() => null); // Leaving the page aborts it.
  if (!packed) return fields;
  const code = btoa(String.fromCharCode(...new Uint8Array(packed)));
  return new URLSearchParams({ z: code.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "") });
}

function showInAddress(form, query, isNewEntry) {
  try {
    // With this state, htmx reloads the page when someone goes back to the entry.
    if (isNewEntry) history.replaceState({ htmx: true }, "");
    history[isNewEntry ? "pushState" : "replaceState"]({ htmx: true }, "", `${form.getAttribute("hx-get")}?${query}`);
  } catch {
    // Safari allows only so many changes in a row. The answer sets the address again.
  }
}

// A choice made inside the results is kept in the main form, because the results are redrawn.
async function keepInMainForm(form) {
  const kept = document.getElementById("view-state");
  const controls = [...form.elements].filter((each) => each.name && each.type !== "hidden");
  for (const old of [...kept.children]) if (controls.some(({ name }) => name === old.name)) old.remove();
  kept.append(...controls.map(hiddenCopyOf));
  const main = kept.closest("form");
  if (main.matches("[data-address]")) showInAddress(main, await queryOf(main), false);
}

const hiddenCopyOf = ({ name, value }) => Object.assign(document.createElement("input"), { type: "hidden", name, value });

async function recalculate(form, pauseMs = 0) {
  // An answer on its way is for older input. It must not land on what is being typed now.
  htmx.trigger(form, "htmx:abort");
  const edit = {};
  edits.set(form, edit);
  const isInResults = form.matches("[data-view]") && document.getElementById("view-state");
  if (isInResults) keepInMainForm(form);
  if (form.hasAttribute("hx-get")) edit.query = await queryOf(form);
  if (edits.get(form) !== edit) return;
  if (form.matches("[data-address]") && !isInResults) {
    showInAddress(form, edit.query, !awaitsAnswer);
    awaitsAnswer = edit.hasEntry = true;
    form.classList.add("awaits-answer");
  }
  if (pauseMs === Infinity) return;
  setTimeout(() => edits.get(form) === edit && htmx.trigger(form, "recalculate"), pauseMs);
}

function onEdit({ target, isComposing }) {
  if (!target.form?.matches("[data-live]") || !target.name) return;
  const typing = target.matches("input[type=text], input[type=range], textarea");
  recalculate(target.form, isComposing ? Infinity : typing ? PAUSE_MS : 0);
}
document.addEventListener("input", onEdit);
document.addEventListener("compositionend", onEdit);

// A press stays in the form as a field until the server has redrawn that part. So it outlasts
// the next edit, a failed request and a reload, and is applied only once.
let focusAfterPress;
document.addEventListener(
  "submit",
  (event) => {
    const { target: form, submitter: button } = event;
    if (!form.matches("[data-live]")) return;
    event.preventDefault();
    event.stopPropagation();
    if (!button?.name) return recalculate(form);
    const press = hiddenCopyOf(button);
    button.closest("[data-redrawn]").append(press);
    button.classList.add("pressed");
    focusAfterPress = button.dataset.thenFocus;
    press.dispatchEvent(new Event("input", { bubbles: true }));
  },
  true,
);

// The second tap of a double tap would press whichever button had moved under the finger.
let lastTap;
document.addEventListener(
  "click",
  (tap) => {
    if (!tap.detail || !tap.target.closest("form[data-live] button[name]")) return;
    const isNear = lastTap && Math.hypot(tap.clientX - lastTap.clientX, tap.clientY - lastTap.clientY) < DOUBLE_TAP.px;
    if (isNear && tap.timeStamp - lastTap.timeStamp < DOUBLE_TAP.ms) tap.preventDefault();
    else lastTap = tap;
  },
  true,
);

document.addEventListener("htmx:configRequest", ({ detail }) => {
  // Plans in a closed fold are priced when it is opened, not at every keystroke.
  const folds = [...document.querySelectorAll("#others, #market-linked")];
  if (folds.length && !folds.some(({ open }) => open)) detail.headers["X-Fold-Closed"] = "true";
  if (!detail.elt.matches("form[data-live]")) return;
  // htmx also sends the button that has the focus, which would count a press twice.
  const { formData } = detail;
  const edit = edits.get(detail.elt);
  const fields = edit?.query ?? new FormData(detail.elt);
  const buttons = [...detail.elt.querySelectorAll("button[name]")].map(({ name }) => name);
  for (const name of new Set(edit?.query ? [...formData.keys(), ...fields.keys()] : buttons)) {
    formData.delete(name);
    for (const value of fields.getAll(name)) formData.append(name, value);
  }
  if (edit?.hasEntry) detail.headers["X-Has-History-Entry"] = "true";
});

function dropEdits() {
  for (const form of document.querySelectorAll("form[data-live]")) {
    edits.delete(form);
    htmx.trigger(form, "htmx:abort");
  }
}
window.addEventListener("popstate", ({ state }) => {
  if (!state?.htmx) return;
  // The page is about to be reloaded. Until then it shows other inputs than its address does.
  dropEdits();
  document.querySelector("main").inert = true;
});
window.addEventListener("pageshow", ({ persisted }) => {
  if (!persisted) return;
  if (document.querySelector("main").inert) location.reload();
  else if (awaitsAnswer) recalculate(document.querySelector("form[data-address]"));
});

// The server lists what is wrong in #problems. Copying each message to its field, instead of
// swapping the fields, leaves focus and caret alone.
function showProblems(list) {
  const problems = [...list.querySelectorAll("[data-field]")];
  const messages = new Map(problems.map((item) => [item.dataset.field, item.dataset.message]));
  for (const slot of document.querySelectorAll("form[data-live] .field > .error[id]")) {
    const id = slot.id.replace(/_error$/, "");
    const input = document.getElementById(id);
    slot.textContent = messages.get(id) ?? "";
    input?.setAttribute("aria-invalid", messages.has(id));
    input?.setAttribute("aria-describedby", `${id}_helptext ${slot.id}`);
    if (!messages.has(id)) continue;
    for (let fold = slot.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  }
}

// What the reader had unfolded stays unfolded when it is swapped for a newer answer.
const unfolded = new Set();
document.addEventListener(
  "toggle",
  ({ target }) => {
    if (target.id && target.isConnected) target.open ? unfolded.add(target.id) : unfolded.delete(target.id);
  },
  true,
);

document.addEventListener("htmx:afterSettle", ({ target }) => {
  if (target.id === "problems") showProblems(target);
  for (const details of document.querySelectorAll("details[id]")) {
    if (unfolded.has(details.id)) details.open = true;
  }
  if (focusAfterPress && target.matches("[data-redrawn]") && document.activeElement === document.body) {
    document.getElementById(focusAfterPress)?.focus({ preventScroll: true });
  }
});

// A failure stays on show until that very request has succeeded, or its element is gone.
const toast = document.getElementById("request-failed");
const failed = new Map();

function showFailure({ detail: { xhr, requestConfig } }) {
  // Our own refusals come as one sentence. Anything else is from a proxy, or never arrived.
  const said = xhr.getResponseHeader("Content-Type")?.startsWith("text/plain") && xhr.responseText;
  const isTooLong = [414, 431].includes(xhr.status) || /Request Line is too large/.test(xhr.responseText);
  toast.querySelector("span").textContent = said || toast.dataset[isTooLong ? "tooLong" : xhr.status ? "failed" : "offline"];
  toast.hidden = false;
  failed.set(requestConfig.elt, requestConfig);
}
for (const failure of ["htmx:sendError", "htmx:responseError", "htmx:timeout"]) {
  document.addEventListener(failure, showFailure);
}
document.addEventListener("htmx:afterRequest", ({ detail: { successful, requestConfig } }) => {
  if (!successful) return;
  if (requestConfig.headers["X-Has-History-Entry"]) awaitsAnswer = false;
  requestConfig.elt.classList.remove("awaits-answer");
  for (const element of failed.keys()) {
    if (element === requestConfig.elt || !element.isConnected) failed.delete(element);
  }
  toast.hidden = !failed.size;
});
toast.querySelector("button").addEventListener("click", () => {
  toast.hidden = true;
  for (const [element, { verb, path, triggeringEvent }] of failed) {
    if (!element.isConnected) location.reload();
    else if (element.matches("form[data-live]")) recalculate(element);
    // A second failure shows itself through the events above.
    else htmx.ajax(verb, path, { source: element, event: triggeringEvent }).catch(() => {});
  }
  failed.clear();
});
