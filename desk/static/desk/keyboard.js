// Unfold opens its menus and filters from elements that only a mouse can reach.
document.addEventListener("DOMContentLoaded", () => {
  const labels = { sidebarDesktopOpen: "Menu", sidebarMobileOpen: "Menu" };
  const toggles = ["navigationOpen", "openUserLinks", "filterOpen", ...Object.keys(labels)];
  for (const node of document.querySelectorAll("[x-on\\:click]:not(button, [href], #changelist-filter-close)")) {
    const toggle = toggles.find((name) => node.getAttribute("x-on:click").trim().startsWith(name));
    if (!toggle) continue;
    node.tabIndex = 0;
    node.role = "button";
    if (labels[toggle]) node.ariaLabel = labels[toggle];
    node.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      node.click();
    });
  }
});
