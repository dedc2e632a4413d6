// Stands in for the browser's error page when the patient's page is reloaded with no connection.
// It stores style sheets and scripts only: never the questions, an answer or any other reply.
// WAITING, the page to show and the files that it needs, comes from the script that imports this.

const STORE = "patient-waiting-page";
const UNREACHABLE = [502, 503, 504];

const waitingPage = () => new Response(WAITING.page, {
  status: 503,
  headers: { "Content-Type": "text/html; charset=utf-8", "Content-Security-Policy": WAITING.policy },
});

async function orElse(request, standIn) {
  const reply = await fetch(request).catch(() => null);
  return reply && !UNREACHABLE.includes(reply.status) ? reply : standIn();
}

addEventListener("install", (event) => {
  skipWaiting();
  event.waitUntil(caches.open(STORE).then((store) => store.addAll(WAITING.files)));
});

addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.mode === "navigate") event.respondWith(orElse(request, waitingPage));
  else if (WAITING.files.includes(new URL(request.url).pathname)) {
    event.respondWith(orElse(request, () => caches.match(request, { ignoreVary: true })));
  }
});
