// Has the browser ask before a page is left with edits that are not saved.
document.addEventListener("DOMContentLoaded", () => {
  const forms = [...document.querySelectorAll("#content form[method=post i]:not(#changelist-form, #login-form)")];
  const contents = (form) =>
    JSON.stringify([...new FormData(form)].map(([name, value]) => [name, value.name ?? value]));
  // A form that came back from a post holds what was typed before.
  const returned = document.querySelector("[data-unsaved], .errornote, .errorlist, form[method=post i] .ui-error");
  const before = new Map();
  let sent = false;

  // Scripts fill fields in while the page loads, so a form is noted when it is first touched.
  for (const form of forms) {
    for (const type of ["focusin", "pointerdown", "dragenter"]) {
      form.addEventListener(type, () => before.has(form) || before.set(form, contents(form)), true);
    }
    form.addEventListener("input", () => (sent = false));
  }
  window.addEventListener("submit", (event) => (sent ||= forms.includes(event.target) && !event.defaultPrevented));
  window.addEventListener("pageshow", () => (sent = false));
  window.addEventListener("beforeunload", (event) => {
    const edited = [...before].some(([form, was]) => contents(form) !== was);
    if (!sent && (edited || (returned && forms.length))) event.preventDefault();
  });
});
