// Nothing typed is lost. What the server has not yet confirmed waits in this tab's sessionStorage,
// through a reload, a dropped connection or a new login. Logging out clears it in every tab.

const RETRY_MS = 4000;
const logOut = document.getElementById("log-out");
const mine = `desk:${logOut?.dataset.user}:`;
const slot = mine + location.pathname;

const waiting = (key = slot) => JSON.parse(sessionStorage.getItem(key));
const hold = (entry) => sessionStorage.setItem(slot, JSON.stringify(entry));
function forget(wanted) {
  for (const key of Object.keys(sessionStorage)) {
    if (key.startsWith("desk:") && wanted(key)) sessionStorage.removeItem(key);
  }
}

// A login in another tab changes the token that this page was drawn with.
function renewTokens() {
  const token = /(?:^|; )csrftoken=(\w+)/.exec(document.cookie)?.[1];
  if (token) for (const field of document.getElementsByName("csrfmiddlewaretoken")) field.value = token;
}
document.addEventListener("submit", renewTokens, true);
document.addEventListener("htmx:confirm", renewTokens);

// These two statuses get their own notices, because live.js would report them as server failures.
const explained = { 401: "login-expired", 409: "call-ended" };
document.addEventListener(
  "htmx:responseError",
  (event) => {
    const notice = document.getElementById(explained[event.detail.xhr.status]);
    if (!notice) return;
    event.stopPropagation();
    notice.hidden = false;
  },
  true,
);
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.successful && detail.requestConfig.verb === "post") document.getElementById("login-expired").hidden = true;
});

// The call screen sends all its fields with a revision number, so that the server can tell the latest.
function keepCall(form) {
  const status = document.getElementById("saved");
  let revision = Number(form.elements["desk-revision"].value);
  const nextRevision = () => (revision = Math.max(revision + 1, Date.now()));
  const show = (state) => {
    status.textContent = status.dataset[state];
    status.className = state;
  };

  async function catchUp({ fields }) {
    const body = new URLSearchParams(fields);
    body.set("csrfmiddlewaretoken", form.elements.csrfmiddlewaretoken.value);
    const sent = fetch(form.action, { method: "POST", body, headers: { "HX-Request": "true" } });
    const answer = await sent.catch(() => null);
    if (!answer || answer.status >= 500) return setTimeout(() => catchUp({ fields }), RETRY_MS);
    if (answer.status !== 401) sessionStorage.removeItem(slot);
    location.reload();
  }
  if (waiting()?.revision > revision) {
    document.querySelector(".panes").inert = true; // Typing would overwrite the unsent input.
    show("unsaved");
    return catchUp(waiting());
  }
  sessionStorage.removeItem(slot);

  let [lastEdit, lastPress, failed] = [0, 0, false];
  // This listens on the window, so that it runs after the scripts that follow up on an edit.
  window.addEventListener("input", ({ target }) => {
    if (target.form !== form) return;
    const fields = new FormData(form);
    fields.set("desk-revision", (lastEdit = nextRevision()));
    hold({ revision, fields: [...fields] });
    show("unsaved");
  });
  document.addEventListener("htmx:configRequest", (event) => {
    const { elt, formData } = event.detail;
    if (!formData.has("desk-revision")) return;
    // A button has sent this edit already. Saving it again would clear what the button answers.
    if (elt === form && lastPress > lastEdit && !failed) return event.preventDefault();
    formData.set("desk-revision", nextRevision());
    if (elt === form) return;
    lastPress = revision;
    htmx.trigger(form, "htmx:abort"); // The answer to an earlier edit must not land on the button's.
  });
  document.addEventListener("htmx:afterRequest", ({ detail }) => {
    const sent = detail.requestConfig.formData.get("desk-revision");
    if (!sent) return;
    failed = !detail.successful && ![400, 409].includes(detail.xhr.status);
    if (detail.successful && !(waiting()?.revision > Number(sent))) {
      sessionStorage.removeItem(slot);
      show("saved");
    }
    // A button's answer may land after that of a later edit, and show older inputs than the form's.
    const isOlder = detail.successful && detail.requestConfig.elt !== form && Number(sent) < lastEdit;
    if (isOlder && !composing && !detail.xhr.getResponseHeader("HX-Redirect")) htmx.trigger(form, "recalculate");
  });
  // An IME's unfinished word is left alone: live.js sends the form when it is done.
  let composing = false;
  document.addEventListener("compositionstart", () => (composing = true));
  document.addEventListener("compositionend", () => (composing = false));
  setInterval(() => failed && !composing && waiting() && htmx.trigger(form, "recalculate"), RETRY_MS);
}

// An ordinary form gets back the values that were changed but not saved.
function keepForm(form) {
  const changed = waiting()?.changed ?? {};
  for (const [id, value] of Object.entries(changed)) {
    const control = document.getElementById(id);
    if (!control) continue;
    control[control.type === "checkbox" ? "checked" : "value"] = value;
    control.closest("details")?.setAttribute("open", "");
  }
  hold({ changed });
  form.addEventListener("input", ({ target }) => {
    changed[target.id] = target.type === "checkbox" ? target.checked : target.value;
    hold({ changed });
  });
  form.addEventListener("submit", () => hold({ changed, submitted: true }));
  form.querySelector("[data-discard]").addEventListener("click", () => sessionStorage.removeItem(slot));
}

// Only a call's own page can send what is waiting, and the start page may not list that call.
function pointToUnsavedCall() {
  const key = Object.keys(sessionStorage).find((each) => each.startsWith(mine) && each !== slot && waiting(each).revision);
  if (!key) return;
  const notice = document.getElementById("call-unsaved");
  notice.querySelector("a").href = key.slice(mine.length);
  notice.hidden = false;
}

if (logOut) {
  const [call, form] = ["form[data-draft]", "form[data-keep]"].map((each) => document.querySelector(each));
  // Another user's input is never kept. A submitted form that led to another page was saved.
  forget((key) => !key.startsWith(mine) || (key === slot ? !call && !form : waiting(key).submitted));
  if (call) keepCall(call);
  if (form) keepForm(form);
  pointToUnsavedCall();

  const tabs = new BroadcastChannel("desk-log-out");
  logOut.addEventListener("submit", () => {
    forget(() => true);
    tabs.postMessage("");
  });
  tabs.addEventListener("message", () => {
    forget(() => true);
    location.replace(logOut.dataset.login);
  });
}
