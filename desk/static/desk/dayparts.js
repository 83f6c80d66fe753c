// Says when each daypart ends, and keeps exactly one empty row to add another in.

const nameOf = (row) => row.querySelector("input").value.trim();
const startOf = (row) => parseInt(row.querySelector("select").value, 10);

function refresh(editor) {
  const rows = [...editor.querySelectorAll("[data-daypart]")];
  const starts = rows.filter(nameOf).map(startOf);
  for (const row of rows) {
    const end = Math.min(24, ...starts.filter((start) => start > startOf(row)));
    const known = nameOf(row) && !Number.isNaN(startOf(row));
    row.querySelector("[data-until]").textContent = known ? `to ${end}:00` : "";
  }
  if (rows.every(nameOf)) {
    const spare = editor.appendChild(rows.at(-1).cloneNode(true));
    spare.querySelectorAll("input, select").forEach((field) => (field.value = ""));
    refresh(editor);
  }
}

for (const editor of document.querySelectorAll("[data-dayparts]")) {
  editor.querySelector("[data-daypart]:last-child").remove();
  editor.addEventListener("input", () => refresh(editor));
  refresh(editor);
}
