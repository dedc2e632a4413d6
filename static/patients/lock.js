// What the tabs of one browser tell each other about a hand-over.

const channel = window.BroadcastChannel && new BroadcastChannel("hand-over");

export const handedOver = () => document.cookie.split("; ").includes("handed_over=1");
export const announceHandOver = (box) => channel?.postMessage(box);
export const onHandOver = (act) => channel?.addEventListener("message", ({ data }) => act(data));

export function draftKeys() {
  try {
    return Object.keys(localStorage).filter((key) => key.startsWith("draft:"));
  } catch {
    return [];
  }
}

export function forgetDrafts() {
  for (const key of draftKeys()) localStorage.removeItem(key);
}
