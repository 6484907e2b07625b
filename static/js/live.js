// Makes a form[data-live] recalculate as it is typed in, and shows requests that fail.
// The form itself says what to fetch: hx-trigger="submit, recalculate" hx-sync="this:replace".

const PAUSE_MS = 180;
const timers = new WeakMap();

function recalculate(event) {
  const form = event.target.form;
  if (!form?.matches("[data-live]") || !event.target.name) return;
  // An answer on its way is for older input. It must not land on what is being typed now.
  htmx.trigger(form, "htmx:abort");
  clearTimeout(timers.get(form));
  if (event.isComposing) return;
  const typing = event.target.matches("input[type=text], input[type=range], textarea");
  timers.set(form, setTimeout(() => htmx.trigger(form, "recalculate"), typing ? PAUSE_MS : 0));
}
document.addEventListener("input", recalculate);
document.addEventListener("compositionend", recalculate);
document.addEventListener("submit", (event) => clearTimeout(timers.get(event.target)));

// htmx sends the button that has the focus as if it were pressed, even if it was only tabbed to.
document.addEventListener("htmx:configRequest", ({ detail }) => {
  const focused = document.activeElement;
  if (detail.triggeringEvent?.type === "recalculate" && focused.matches("button[name]")) {
    detail.formData.delete(focused.name);
  }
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
    if (messages.has(id)) slot.closest("details")?.setAttribute("open", "");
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

// Plans in a closed fold are priced when it is opened, not at every keystroke.
document.addEventListener("htmx:configRequest", ({ detail }) => {
  if (document.querySelector("#others:not([open])")) detail.headers["X-Fold-Closed"] = "true";
});

document.addEventListener("htmx:afterSettle", ({ target }) => {
  if (target.id === "problems") showProblems(target);
  for (const details of document.querySelectorAll("details[id]")) {
    if (unfolded.has(details.id)) details.open = true;
  }
});

const toast = document.getElementById("request-failed");
let retry = () => {};

function showFailure({ detail }) {
  const { xhr } = detail;
  // Our own refusals come as one sentence. Anything else is from a proxy, or never arrived.
  const said = xhr.getResponseHeader("Content-Type")?.startsWith("text/plain") && xhr.responseText;
  toast.querySelector("span").textContent = said || toast.dataset[xhr.status ? "failed" : "offline"];
  toast.hidden = false;
  const { verb, path, elt } = detail.requestConfig;
  retry = () => (elt.isConnected ? htmx.ajax(verb, path, { source: elt }) : location.reload());
}
for (const failure of ["htmx:sendError", "htmx:responseError", "htmx:timeout"]) {
  document.addEventListener(failure, showFailure);
}
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.successful) toast.hidden = true;
});
toast.querySelector("button").addEventListener("click", () => {
  toast.hidden = true;
  retry();
});
