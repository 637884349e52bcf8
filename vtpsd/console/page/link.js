// The link to the daemon: requests and their answers, how old the data is, and reconnection.

import { askForToken, hasToken, openSocket, request } from "./access.js";

const LOST_MS = 800;
const GIVE_UP_MS = 3000; // on a silent socket: a new one is quicker than TCP's own retries
const SITE_MS = 10000;
const RETRY_MS = 500;
const TRY_AGAIN_LATER = 1013;

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Fires "site" on each connection, and "frame" for each status. */
export class Link extends EventTarget {
  site = null;
  frame = null;
  trouble = ""; // why there is no link, where the daemon said
  stick = () => null; // the axes to send with each request for a frame

  #socket = null;
  #waiting = new Map();
  #lastId = 0;
  #asked = { steady: -Infinity, wall: -Infinity };

  /** Counted from when the frame was asked for, so one that was held up arrives already old. */
  get ageMs() {
    // The steady clock stops while a tablet sleeps, and the wall clock may be set back.
    return Math.max(performance.now() - this.#asked.steady, Date.now() - this.#asked.wall);
  }

  get live() {
    return this.#socket !== null && this.ageMs < LOST_MS;
  }

  /** Goes with each order, so that the daemon can refuse one that was held up. */
  get seen() {
    return { now_s: this.frame.now_s, mode: this.frame.status.mode };
  }

  /** The answer, or null if the link went first. */
  ask(ask, particulars = {}) {
    if (this.#socket?.readyState !== WebSocket.OPEN) return Promise.resolve(null);
    const id = ++this.#lastId;
    this.#socket.send(JSON.stringify({ id, ask, ...particulars }));
    return new Promise((resolve) => this.#waiting.set(id, resolve));
  }

  async run() {
    for (;;) {
      if ((await this.#fetchSite()) && (await this.#connect())) await this.#follow();
      await pause(RETRY_MS);
    }
  }

  /** Each time, since the daemon may have come back with other settings or another token. */
  async #fetchSite() {
    try {
      const response = await request("api/site", "GET", this.site ? GIVE_UP_MS : SITE_MS);
      if (response.ok) return (this.site = await response.json());
      if (response.status === 401) {
        this.trouble = hasToken() ? "That token is wrong." : "This console needs its token.";
        await askForToken();
      }
    } catch {
      // Unreachable, which is what the page is showing.
    }
    this.trouble = "";
    return null;
  }

  #connect() {
    const socket = openSocket("api/live");
    return new Promise((resolve) => {
      const patience = setTimeout(() => socket.close(), GIVE_UP_MS);
      socket.onopen = () => {
        clearTimeout(patience);
        this.#socket = socket;
        resolve(true);
      };
      socket.onmessage = ({ data }) => {
        const answer = JSON.parse(data);
        this.#waiting.get(answer.id)?.(answer);
        this.#waiting.delete(answer.id);
      };
      socket.onclose = ({ code, reason }) => {
        this.trouble = code === TRY_AGAIN_LATER ? reason : "";
        this.#drop();
        resolve(false);
      };
    });
  }

  async #follow() {
    this.dispatchEvent(new Event("site"));
    while (this.#socket) {
      const asked = { steady: performance.now(), wall: Date.now() };
      const axes = this.live ? this.stick() : null;
      const patience = setTimeout(() => this.#drop(), GIVE_UP_MS);
      const frame = await this.ask("frame", axes ? { stick: { seen: this.seen, axes } } : {});
      clearTimeout(patience);
      if (frame?.status) {
        [this.frame, this.#asked, this.trouble] = [frame, asked, ""];
        this.dispatchEvent(new Event("frame"));
      } else {
        await pause(100);
      }
    }
  }

  #drop() {
    if (this.#socket) {
      this.#socket.onclose = null;
      this.#socket.close();
    }
    this.#socket = null;
    for (const resolve of this.#waiting.values()) resolve(null);
    this.#waiting.clear();
  }
}
