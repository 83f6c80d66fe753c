// Each cell's free figure is an exact availability check, which takes a while on a large book.
// So rows are fetched one at a time, and only once they come into sight.

let queue = Promise.resolve();

async function fill(row) {
  const response = await fetch(row.dataset.cells, { redirect: "error" });
  if (!response.ok) throw new Error(await response.text());
  const cells = document.createElement("template");
  cells.innerHTML = await response.text();
  const focused = [...row.cells].findIndex((cell) => cell.contains(document.activeElement));
  row.querySelectorAll("td").forEach((cell) => cell.remove());
  row.append(cells.content);
  row.cells[focused]?.querySelector("a")?.focus();
}

const observer = new IntersectionObserver(
  (entries) => {
    for (const { target: row } of entries.filter((entry) => entry.isIntersecting)) {
      observer.unobserve(row);
      queue = queue
        .then(() => fill(row))
        .catch(() => (document.querySelector("[data-calendar-failure]").hidden = false))
        .finally(() => row.removeAttribute("aria-busy"));
    }
  },
  { rootMargin: "200px" },
);
document.querySelectorAll("[data-cells]").forEach((row) => observer.observe(row));
