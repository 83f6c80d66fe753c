// Follows the schedule run that is under way, and reloads the page when there is news.

const POLL_MS = 1000;
const panel = document.querySelector("[data-run]");

async function poll() {
  const response = await fetch(panel.dataset.run).catch(() => null);
  if (response?.redirected || response?.status === 404) return location.reload();
  if (response?.ok) {
    const run = await response.json();
    if (run.ended || run.stopped !== panel.hasAttribute("data-stopped")) return location.reload();
    panel.querySelector("progress").value = run.progress;
    const status = panel.querySelector("[role=status]");
    if (run.step && run.step !== status.textContent) status.textContent = run.step;
  }
  setTimeout(poll, POLL_MS);
}

if (panel) setTimeout(poll, POLL_MS);
