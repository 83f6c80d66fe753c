/* A button with data-copy copies the element that it names. */
document.addEventListener("click", async ({ target }) => {
  const button = target.closest("[data-copy]");
  if (!button) return;
  const source = document.getElementById(button.dataset.copy);
  getSelection().selectAllChildren(source);
  try {
    await navigator.clipboard.writeText(source.textContent);
    button.textContent = "Copied";
  } catch {
    button.textContent = "Press Ctrl+C"; // Browsers keep the clipboard from plain HTTP pages.
  }
  setTimeout(() => (button.textContent = "Copy"), 2000);
});
