// Offers only the chosen plan's adjustments. Without this, the server refuses any other.

django.jQuery(($) => {
  const select = document.getElementById("id_adjustment");
  if (!select) return;
  const byPlan = JSON.parse(select.dataset.byPlan);
  const every = [...select.options];

  function narrow(keep) {
    const chosen = select.selectedOptions[0];
    const names = byPlan[$("#id_plan").val()];
    const offered = every.filter((each) => !names?.length || names.includes(each.value) || (keep && each === chosen));
    select.replaceChildren(...offered);
    select.value = (offered.includes(chosen) ? chosen : offered[0]).value;
  }
  // What was stored or refused stays in view until another plan is chosen.
  narrow(select.value !== "" || document.querySelector(".errorlist, #publishedunit_form [name=_opened]"));
  $("#id_plan").on("change", () => narrow(false)); // The plan picker sends only jQuery's events.
});
