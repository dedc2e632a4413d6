// Selects the line that the address names (#line-12), and says where the cursor is.
(() => {
  const area = document.querySelector(".editor textarea");
  const position = document.querySelector("[data-position]");
  const report = () => {
    position.textContent = `Line ${area.value.slice(0, area.selectionStart).split("\n").length}`;
  };

  function goTo(hash) {
    const number = Number(hash.match(/^#line-(\d+)$/)?.[1]);
    const lines = area.value.split("\n");
    if (!(number >= 1 && number <= lines.length)) return;
    const start = lines.slice(0, number - 1).reduce((sum, line) => sum + line.length + 1, 0);
    area.focus();
    area.setSelectionRange(start, start + lines[number - 1].length);
    area.scrollTop = (number - 6) * parseFloat(getComputedStyle(area).lineHeight);
    area.scrollLeft = 0;
    report();
  }

  for (const link of document.querySelectorAll(".mistakes a")) {
    link.addEventListener("click", (event) => { event.preventDefault(); goTo(link.hash); });
  }
  for (const event of ["keyup", "click"]) area.addEventListener(event, report);
  goTo(location.hash);
})();
