// The token: asked for once, kept for this tab alone, and never put in an address.

import { $ } from "./dom.js";

const KEY = "vtpsd-token";
let token = "";
try {
  token = sessionStorage.getItem(KEY) ?? "";
} catch {
  // Storage is switched off, so the token lasts until the page is reloaded.
}

const bytes = () => [...new TextEncoder().encode(token)];

export const hasToken = () => token !== "";

export function request(route, method, timeoutMs) {
  const headers = token ? { Authorization: `Bearer ${String.fromCharCode(...bytes())}` } : {};
  return fetch(route, { method, headers, signal: AbortSignal.timeout(timeoutMs) });
}

export function openSocket(route) {
  const hex = bytes().map((byte) => byte.toString(16).padStart(2, "0")).join("");
  const address = new URL(route, location.href).href.replace(/^http/, "ws");
  return new WebSocket(address, token ? ["vtpsd", `token.${hex}`] : ["vtpsd"]);
}

/** Shows the form, and waits until it is sent. */
export async function askForToken() {
  const form = $("#sign-in");
  form.hidden = false;
  $("#token").focus();
  await new Promise((resolve) => {
    form.onsubmit = (event) => resolve(event.preventDefault());
  });
  token = $("#token").value;
  form.reset();
  form.hidden = true;
  try {
    sessionStorage.setItem(KEY, token);
  } catch {
    // As above.
  }
}
