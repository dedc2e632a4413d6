// A QR code carries the link's code after the #, where no server's log can see it.

import { holdTab } from "./lock.js";

holdTab(null);
const input = document.getElementById("code");

function takeCode() {
  if (location.hash.length < 2) return;
  input.value = location.hash.slice(1);
  history.replaceState(null, "", location.pathname + location.search);
  input.form.submit();
}

addEventListener("hashchange", takeCode);
takeCode();
