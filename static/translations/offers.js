// In a reconciliation, one click takes a translator's line.
document.addEventListener("click", ({ target }) => {
  const offer = target.closest("[data-use]");
  if (!offer) return;
  const box = document.getElementById(offer.dataset.use);
  box.value = offer.lastElementChild.textContent;
  box.dispatchEvent(new Event("input", { bubbles: true }));
});
