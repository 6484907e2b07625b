// Runs in the operator's own page. It fits each iframe[data-denkidai] to its content, and brings
// back what was typed in it after a reload. embedded.js is the other half.
(() => {
  const origin = new URL(document.currentScript.src).origin;
  const frames = () => [...document.querySelectorAll("iframe[data-denkidai]")];
  const greeted = new WeakSet();

  function remembered(frame, query) {
    const key = `denkidai ${location.pathname} ${frames().indexOf(frame)}`;
    try {
      return query === undefined ? sessionStorage.getItem(key) : sessionStorage.setItem(key, query);
    } catch {
      return null; // The visitor has turned storage off.
    }
  }

  addEventListener("message", ({ origin: from, source, data }) => {
    const frame = frames().find((each) => each.contentWindow === source);
    if (from !== origin || !frame || !data?.height) return;
    Object.assign(frame.style, { display: "block", border: "0", height: `${Math.ceil(data.height)}px` });
    const isFirst = !greeted.has(frame);
    greeted.add(frame);
    const earlier = isFirst && data.query !== undefined && remembered(frame);
    if (earlier && earlier !== data.query) return source.postMessage({ query: earlier }, origin);
    if (data.query !== undefined) remembered(frame, data.query);
    // A new page in the frame starts at its top, which may by now be far above the window.
    if (data.isNewPage && !isFirst && frame.getBoundingClientRect().top < 0) frame.scrollIntoView();
  });

  // This script may arrive after the frame has spoken.
  for (const frame of frames()) frame.contentWindow?.postMessage({}, "*");
})();
