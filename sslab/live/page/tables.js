// A table that is too wide for its place becomes a list, in which each value stands under its heading.

export function wrapTables(place) {
  for (const table of place.querySelectorAll("table")) {
    if (!place.clientWidth) return; // It is out of sight.
    table.classList.remove("sslab-listed");
    if (table.offsetWidth <= place.clientWidth + 1) continue;
    const [headings, ...rows] = table.rows;
    for (const cell of rows.flatMap((row) => [...row.cells])) {
      cell.dataset.heading = headings.cells[cell.cellIndex]?.textContent ?? "";
    }
    table.classList.add("sslab-listed");
  }
}
