// Warns before the idle time-out, and takes the page off the screen after it. The server keeps the
// real clock; it is asked before anything is shown, as another tab may have been in use.
(() => {
  const WARNING = 120_000, TELL_EVERY = 60_000, ASK_EVERY = 10_000;
  const dialog = document.getElementById("idle");
  const { user, minutes, session, signIn } = dialog.dataset;
  const part = (name) => dialog.querySelector(`[data-while=${name}]`);
  let deadline = Date.now() + minutes * 60_000;
  let told = Date.now(), asked = 0, waiting = false, ended = false;

  function end({ reachable }) {
    ended = true;
    const back = encodeURIComponent(location.pathname + location.search);
    const link = part("ended").querySelector("a");
    link.href = `${signIn}?next=${back}`;
    document.body.classList.add("signed-out");
    part("warning").hidden = true;
    part("ended").hidden = false;
    if (!dialog.open) dialog.showModal();
    if (reachable) location.replace(link.href);
  }

  async function ask(method) {
    asked = Date.now();
    waiting = true;
    try {
      const reply = await fetch(session, {
        method,
        headers: { Accept: "application/json", "X-CSRFToken": document.cookie.match(/\bcsrftoken=(\w+)/)?.[1] },
        signal: AbortSignal.timeout?.(5000),
      });
      if (reply.status === 401) return end({ reachable: true });
      const state = await reply.json();
      if (!reply.ok) throw new Error(state.error);
      // Someone else has signed in on this browser, and the page is not theirs.
      if (String(state.user) !== user) return end({ reachable: true });
      deadline = Date.now() + state.seconds_left * 1000;
    } catch {
      // Without a network the person is taken at their word, so that they can go on typing.
      if (method === "POST") deadline = Date.now() + minutes * 60_000;
      else if (Date.now() >= deadline) end({ reachable: false });
    } finally {
      waiting = false;
      show();
    }
  }

  function show() {
    if (ended) return;
    const left = deadline - Date.now(), seconds = Math.max(0, Math.ceil(left / 1000));
    dialog.querySelector("[role=timer]").textContent = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
    if (left > WARNING) dialog.close();
    else if (!dialog.open) dialog.showModal();
  }

  function stay() {
    told = Date.now();
    if (!ended) ask("POST");
  }

  // By the wall clock, as timers stop while a tablet sleeps.
  setInterval(() => {
    const left = deadline - Date.now();
    if (ended || waiting || left > WARNING) return;
    if (left <= 0 || Date.now() - asked > ASK_EVERY) ask("GET");
    else show();
  }, 1000);

  // Filling in a long form is activity, though it opens no page.
  for (const kind of ["keydown", "pointerdown", "wheel"]) {
    const noticed = () => !dialog.open && Date.now() - told > TELL_EVERY && stay();
    addEventListener(kind, noticed, { capture: true, passive: true });
  }
  part("warning").querySelector("button").addEventListener("click", stay);
  dialog.addEventListener("cancel", (event) => {
    event.preventDefault();
    stay();
  });
  // The person may have signed out, or handed the tablet to a patient, in another tab.
  document.addEventListener("visibilitychange", () => !document.hidden && !ended && ask("GET"));
  document.addEventListener("htmx:responseError", ({ detail }) => detail.xhr.status === 401 && ask("GET"));
})();
