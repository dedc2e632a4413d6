// Typing a grid without the mouse: one key for a rating, and Enter to go down a column.
const form = document.querySelector("form[data-grid]");
const save = form.querySelector(".actions button");
const keyed = [...form.querySelectorAll("[data-keys]")];

function go(target) {
  target.focus();
  target.select?.();
}

function below(input) {
  const cell = input.closest("td");
  const rows = [...cell.closest("tbody").rows];
  const next = rows[rows.indexOf(cell.parentElement) + 1];
  const found = next ? next.cells[cell.cellIndex] : rows[0].cells[cell.cellIndex + 1];
  return found?.querySelector("input") ?? save;
}

form.addEventListener("input", ({ target }) => {
  const place = keyed.indexOf(target);
  if (place < 0 || !target.value) return;
  const skipped = target.value === " ";
  if (skipped) target.value = target.defaultValue;
  const fits = skipped || target.dataset.keys.includes(target.value);
  target.setAttribute("aria-invalid", String(!fits));
  go(fits ? keyed[place + 1] ?? save : target);
}, true);

form.addEventListener("keydown", (event) => {
  const { target, key } = event;
  if (!target.matches("td input")) return;
  if (key === "Enter") go(below(target));
  else if (key === "Backspace" && !target.value && keyed.indexOf(target) > 0) go(keyed[keyed.indexOf(target) - 1]);
  else return;
  event.preventDefault();
});

const first = form.querySelector("[aria-invalid=true]") ?? [...form.querySelectorAll(".figure-cell input")].find((input) => !input.value);
if (first) go(first);
