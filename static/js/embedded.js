// Tells the page around the frame how tall we are. embed.js is the other half.
// Only the sites in DENKIDAI_EMBED_ORIGINS can be that page, so messages need name no origin.

function tellParent(isNewPage) {
  const height = document.documentElement.getBoundingClientRect().height;
  const query = document.querySelector(".comparison") ? location.search : undefined;
  parent.postMessage({ height, query, isNewPage: isNewPage === true }, "*");
}

new ResizeObserver(tellParent).observe(document.documentElement);
document.addEventListener("htmx:afterSettle", tellParent);
document.addEventListener("input", () => setTimeout(tellParent));
window.addEventListener("pageshow", () => tellParent(true));
window.addEventListener("message", ({ source, data }) => {
  if (source !== parent || parent === window) return;
  if (data?.query?.startsWith?.("?")) location.replace(location.pathname + data.query);
  else tellParent();
});
document.getElementById("back")?.addEventListener("click", () => history.back());
