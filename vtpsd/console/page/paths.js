// The list of paths, the one chosen from it, and the one being sailed.

import { $, setItems, setText } from "./dom.js";
import { notify } from "./notice.js";
import { capital } from "./words.js";

const REFRESH_MS = 2000;

export class Paths {
  area = []; // the operating area's corners
  preview = null; // the shape of the chosen path
  route = null; // and of the one being sailed

  #link;
  #select = $("#paths");
  #versions = new Map();
  #problem = "";
  #read = null; // the name and version that the daemon holds for this page
  #note = "";
  #route = null;
  #busy = false;

  constructor(link) {
    this.#link = link;
    this.#select.addEventListener("change", () => {
      this.#forget();
      this.#select.blur(); // or the keys that steer would choose a path
      this.#refresh();
    });
    link.addEventListener("site", () => {
      this.#route = null;
      this.#forget();
      this.#refresh();
    });
    link.addEventListener("frame", () => this.#followRoute());
    setInterval(() => this.#refresh(), REFRESH_MS);
  }

  get name() {
    return this.#select.value;
  }

  clear() {
    this.#select.value = "";
    this.#forget();
  }

  #forget() {
    [this.#read, this.preview, this.#note] = [null, null, "Reading…"];
    this.#show();
  }

  /** The chosen file is read again whenever it changes, so what is drawn is what is on disk. */
  async #refresh() {
    if (this.#busy) return;
    this.#busy = true;
    const offer = await this.#link.ask("offer");
    if (offer?.paths) {
      [this.area, this.#versions] = [offer.area_m, new Map(offer.paths)];
      this.#problem = offer.reasons[0] ?? (offer.paths.length ? "" : "site.paths holds no path");
      const chosen = this.name;
      const names = ["", ...this.#versions.keys()];
      setItems(this.#select, names, (name) => new Option(name || "Choose a path…", name));
      if (!this.#versions.has(chosen)) this.clear();
      else if (this.name !== chosen) this.#select.value = chosen;
      while (this.name && this.#read !== this.#wanted() && (await this.#choose()));
    }
    this.#busy = false;
    this.#show();
  }

  #wanted() {
    return `${this.name}/${this.#versions.get(this.name)}`;
  }

  async #choose() {
    const wanted = this.#wanted();
    this.#forget();
    const answer = await this.#link.ask("choose", { name: this.name });
    if (!answer || wanted !== this.#wanted()) return answer !== null;
    [this.#read, this.preview] = [wanted, answer.shape ?? null];
    if (this.preview) {
      const { length_m, transit } = this.preview;
      this.#note = `${length_m.toFixed(1)} m long${transit.length ? ", with a transit" : ""}`;
      if (answer.notes.length) notify("About this path", answer.notes);
    } else {
      this.#note = "this file cannot be used";
      notify("The path cannot be read", answer.reasons);
    }
    return true;
  }

  async #followRoute() {
    const { route } = this.#link.frame;
    if (route === this.#route) return;
    [this.#route, this.route] = [route, null];
    const answer = await this.#link.ask("route");
    if (route === this.#route) this.route = answer?.shape ?? null;
  }

  #show() {
    $("#dock").disabled = !this.preview;
    setText($("#path-note"), this.name ? capital(this.#note) : this.#problem);
  }
}
