// Refusals and other news of an order. It lies over the page, so that no button moves.

import { $, element, setText } from "./dom.js";
import { capital } from "./words.js";

const notice = $("#notice");
$("button", notice).addEventListener("click", dismiss);

export function notify(title, reasons) {
  setText($("h2", notice), title);
  $("ul", notice).replaceChildren(...reasons.map((reason) => element("li", "", capital(reason))));
  notice.hidden = false;
}

export function dismiss() {
  notice.hidden = true;
}
