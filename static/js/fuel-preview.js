// If the preview cannot be refreshed, the old one must not be mistaken for that of the new figures.

const preview = document.getElementById("fuel-preview");

function showPreviewFailure({ detail }) {
  if (detail.requestConfig.elt !== preview) return; // The effect on customers falls back to its link.
  const message = Object.assign(document.createElement("p"), { className: "errornote", role: "alert" });
  message.textContent = preview.dataset.failed;
  preview.replaceChildren(message);
}
preview.addEventListener("htmx:sendError", showPreviewFailure);
preview.addEventListener("htmx:responseError", showPreviewFailure);

// After a session has ended, the answer is the login page.
preview.addEventListener("htmx:beforeSwap", (event) => {
  const { xhr, requestConfig } = event.detail;
  if (new URL(xhr.responseURL).pathname !== new URL(requestConfig.path, location).pathname) {
    event.preventDefault();
    showPreviewFailure(event);
  }
});
