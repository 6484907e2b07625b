// Keeps what was typed into a request in this tab, through a reload or a look back at the
// comparison, until it has been received. Consent is never kept: it is given each time.
(() => {
  const KEY = "denkidai request";
  // A frame is often denied storage. Its own name lasts from page to page, and the page around it
  // cannot read that.
  const inName = {
    getItem: () => (window.name.startsWith(KEY) ? window.name.slice(KEY.length) : null),
    setItem: (key, value) => (window.name = key + value),
    removeItem: () => (window.name = ""),
  };
  const fields = [...document.querySelectorAll("#request .details [name]")];
  const valueName = (field) => (field.type === "checkbox" ? "checked" : "value");
  try {
    const store = parent === window ? sessionStorage : inName;
    if (!fields.length) return store.removeItem(KEY);
    const kept = JSON.parse(store.getItem(KEY)) ?? {};
    for (const field of fields) {
      if (field.name in kept) field[valueName(field)] = kept[field.name];
      field.addEventListener("input", () => {
        kept[field.name] = field[valueName(field)];
        store.setItem(KEY, JSON.stringify(kept));
      });
    }
  } catch {
    // The visitor has turned storage off. The form works without it.
  }
})();
