// On a phone, a table that is too wide becomes a card for each row, whose cells name their columns.
document.addEventListener("DOMContentLoaded", () => {
  const phone = matchMedia("screen and (width < 40rem)");
  const words = (cell) =>
    [...cell.childNodes].map((node) => node.textContent).join(" ").replace(/\s+/g, " ").trim();

  function label(table) {
    const names = [...table.tHead.rows[0].cells].flatMap((cell) => Array(cell.colSpan).fill(words(cell)));
    for (const row of table.querySelectorAll("tbody > tr, tfoot > tr")) {
      let column = 0;
      for (const cell of row.cells) {
        if (column && cell.colSpan === 1 && names[column]) cell.dataset.column = names[column];
        column += cell.colSpan;
      }
    }
  }

  for (const table of document.querySelectorAll(".ui-scroll > table:has(thead)")) {
    const box = table.parentElement;
    let width;
    const fit = () => {
      if (width === box.clientWidth) return;
      width = box.clientWidth;
      table.classList.remove("ui-stacked");
      if (!phone.matches || box.scrollWidth <= width) return;
      label(table);
      table.classList.add("ui-stacked");
    };
    fit();
    // A frame later, because stacking changes the height that is being observed.
    new ResizeObserver(() => requestAnimationFrame(fit)).observe(box);
    new MutationObserver(() => label(table)).observe(table, { childList: true, subtree: true });
  }
});
