// The few things about the comparison's form that the server cannot do.

const MAX_BYTES = 20 * 2 ** 20;
let editedDuringUpload = false;

function clearFileInput(fileInput) {
  fileInput.value = "";
  fileInput.setCustomValidity("");
}

document.addEventListener("input", ({ target }) => {
  if (target.form?.id === "inputs") editedDuringUpload = true;
  if (target.type === "range") {
    const output = document.querySelector(`output[for="${target.id}"]`);
    output.value = target.value < 0 ? target.value : `+${target.value}`;
  }
});

document.addEventListener("change", ({ target }) => {
  if (target.id !== "id_files" || !target.files.length) return;
  // The server refuses these too, but a browser that is still sending does not show its answer.
  const bytes = [...target.files].reduce((sum, file) => sum + file.size, 0);
  target.setCustomValidity(bytes > MAX_BYTES ? target.dataset.tooLarge : "");
  target.form.requestSubmit();
  if (bytes > MAX_BYTES) target.addEventListener("blur", () => clearFileInput(target), { once: true });
});

// A file must not be sent again along with pasted cells, nor the other way round.
document.addEventListener("htmx:configRequest", ({ detail }) => {
  if (detail.elt.id !== "upload") return;
  editedDuringUpload = false;
  detail.formData.delete(detail.triggeringEvent?.submitter ? "files" : "pasted");
});
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.elt.id !== "upload" || !detail.successful) return;
  // Clear the input, so that choosing the same file again after correcting it counts as a change.
  clearFileInput(document.getElementById("id_files"));
  // A file that shows sales has answered the first question there, and more follow from it.
  if (document.querySelector("[name=solar][value=have]:checked")) document.getElementById("equipment").open = true;
  // The answer is for the form as it was when the file was sent, which may be long ago.
  if (editedDuringUpload) recalculate(document.getElementById("inputs"));
});
