// What the tabs of one browser tell each other about a hand-over.

const channel = window.BroadcastChannel && new BroadcastChannel("hand-over");

export const handedOver = () => document.cookie.split("; ").includes("handed_over=1");
export const announceHandOver = (box) => channel?.postMessage(box);
export const onHandOver = (act) => channel?.addEventListener("message", ({ data }) => act(data));

export function forgetDrafts() {
  try {
    for (const key of Object.keys(localStorage)) if (key.startsWith("draft:")) localStorage.removeItem(key);
  } catch { /* a browser without storage has no drafts */ }
}
