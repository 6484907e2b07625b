// Keeps what was typed into a request in this tab, through a reload or a look back at the
// comparison, until it has been received. Consent is never kept: it is given each time.
(() => {
  const KEY = "denkidai request";
  const form = document.getElementById("request");
  const fields = [...document.querySelectorAll("#request .details [name]")];
  const valueName = (field) => (field.type === "checkbox" ? "checked" : "value");
  try {
    if (!form) return sessionStorage.removeItem(KEY);
    const kept = JSON.parse(sessionStorage.getItem(KEY)) ?? {};
    for (const field of fields) {
      if (field.name in kept) field[valueName(field)] = kept[field.name];
      field.addEventListener("input", () => {
        kept[field.name] = field[valueName(field)];
        sessionStorage.setItem(KEY, JSON.stringify(kept));
      });
    }
  } catch {
    // A frame may be denied storage. The form works without it.
  }
})();
