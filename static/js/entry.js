// Typing a questionnaire from paper: an answer's number chooses it and moves on.
(() => {
  const form = document.querySelector("form.entry");
  const items = [...form.querySelectorAll("[data-item]")];
  const inputs = (item) => [...item.querySelectorAll("input")];
  const entryPoint = (item) => item.querySelector("input:checked") ?? inputs(item)[0];
  const announce = () => form.dispatchEvent(new Event("change"));
  // Digits so far, where one answer's number begins another's, as 1 begins 10.
  let pending = "";
  let lastTyped = 0;

  const check = Object.assign(document.createElement("p"), { className: "entry-check", role: "status" });
  form.querySelector("[data-finish]").before(check);
  const blank = (item) => inputs(item).every((input) => (input.type === "radio" ? !input.checked : !input.value));

  function note(item, className, text) {
    const line = Object.assign(document.createElement("p"), { className, role: "alert", textContent: text });
    item.querySelector(".item-answer").append(line);
  }

  function setPending(text) {
    pending = text;
    form.querySelector(".item-pending")?.remove();
  }

  function go(index) {
    setPending("");
    const left = index < items.length ? 0 : items.filter(blank).length;
    check.textContent = left ? `${left} left blank. Check that against the form.` : "";
    const item = items[Math.max(index, 0)];
    const end = form.querySelector("[name=reason]:not([type=hidden]), [data-finish]");
    (item ? entryPoint(item) : end).focus({ preventScroll: !!item });
    item?.scrollIntoView({ block: "nearest" });
  }

  function clear(item) {
    for (const input of inputs(item)) input.checked = false;
    announce();
  }

  function type(index, key) {
    const item = items[index], text = pending + key;
    const fitting = inputs(item).filter((input) => input.value.startsWith(text));
    if (!fitting.length && /\d$/.test(pending) && items[index + 1]) {
      // "1" was the whole answer, so this key belongs to the next item.
      go(index + 1);
      return type(index + 1, key);
    }
    item.querySelector(".fault[role=alert]")?.remove();
    if (!fitting.length) {
      // Passing over it quietly would put every later answer on the wrong item.
      note(item, "fault", `${text} is not an answer here. Type this one again.`);
      setPending("");
      item.dataset.stopped = Date.now();
      return;
    }
    const exact = fitting.find((input) => input.value === text);
    if (exact) {
      exact.checked = true;
      exact.focus({ preventScroll: true });
      announce();
    }
    if (exact && fitting.length === 1) return go(index + 1);
    setPending(text);
    const longer = fitting.find((input) => input !== exact).value;
    if (exact) note(item, "item-pending", `${text} so far. Enter keeps ${text}; ${longer.slice(text.length)} makes it ${longer}.`);
  }

  form.addEventListener("keydown", (event) => {
    const item = event.target.closest("[data-item]");
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const index = items.indexOf(item), { key } = event;
    const answering = /^[\d -]$/.test(key);
    if (answering && (key !== " " || Date.now() - lastTyped < 2000) && event.target.matches("[data-finish]")) {
      // A key typed twice has moved every later answer down by one.
      check.textContent = "More keys than questions: one may have been typed twice. Check the answers against the form.";
      event.preventDefault();
    }
    if (answering) lastTyped = Date.now();
    if (!item) return;
    if (key === "Enter") go(index + 1);
    else if (event.target.type !== "radio") return;
    // After a wrong key, wait for the typist to look up. A held key is one answer.
    else if (answering && Date.now() - item.dataset.stopped < 700) item.dataset.stopped = Date.now();
    else if (answering && event.repeat) { /* ignored */ }
    else if (key === " ") go(index + 1);
    else if (answering) type(index, key);
    else if (key === "Backspace") go(pending ? index : index - 1);
    else if (key === "Delete") clear(item);
    else {
      if (key.startsWith("Arrow")) setPending("");
      return;
    }
    event.preventDefault();
  });
  // Browsers press a radio or a button when Space is let go, by then on the next control.
  let handled = false;
  form.addEventListener("keydown", (event) => { handled = event.defaultPrevented; });
  form.addEventListener("keyup", (event) => { if (event.key === " " && handled) event.preventDefault(); });
  form.addEventListener("focusout", ({ target, relatedTarget }) => {
    if (target.closest("[data-item]") !== relatedTarget?.closest("[data-item]")) setPending("");
  });

  form.addEventListener("click", ({ target }) => {
    if (target.matches(".item-clear")) clear(target.closest("[data-item]"));
  });
  form.addEventListener("autosaved", ({ detail }) => {
    if (detail.scores) form.querySelector("[data-scores]").innerHTML = detail.scores;
  });

  const first = items.findIndex(blank);
  if (!document.querySelector(".is-invalid, .alert-danger")) {
    if (first > 0 && !form.querySelector("[name=reason]:not([type=hidden])")) go(first);
    else if (items.length) entryPoint(items[0]).focus({ preventScroll: true });
  }
})();
