"use strict";

document.addEventListener("click", async ({ target }) => {
  if (target.closest("[data-print]")) window.print();

  const button = target.closest("[data-copy]");
  if (!button) return;
  const input = document.getElementById(button.dataset.copy);
  input.select();
  try {
    await navigator.clipboard.writeText(input.value);
    button.textContent = "Copied";
  } catch {
    // Browsers offer the clipboard only over HTTPS. The text is selected, ready to copy by hand.
    button.textContent = "Press Ctrl+C";
  }
});
