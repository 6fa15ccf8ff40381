// The worker that the viewer runs in. It gives the viewer timers, frames and files as the object `celadonHost`.

import initialise, { frame, start, take } from "./celadon.js";
import { Disk } from "./disk.js";

/** In milliseconds. */
const HEARTBEAT = 200;
/** The page is told of these only when they change. */
const STATES = ["cursor", "typing", "picture", "said"];

/** @type {Map<string, string>} */
const told = new Map();
let hasComplained = false;
const disk = new Disk(
  (text, blob) => postMessage({ kind: "download", text, blob }),
  () => {
    if (hasComplained || !disk.downloads) return;
    hasComplained = true;
    const error = "This browser cannot keep files, so a reload will lose unsaved edits. Free some space, and save often.";
    setTimeout(take, 0, JSON.stringify({ error }));
  },
);

/** A timer of 0 would be held back by 4 ms, and a message is not. @type {(() => void)[]} */
const soon = [];
const channel = new MessageChannel();
channel.port1.onmessage = () => soon.shift()?.();

const next = { timer: 0, due: Infinity, isRequested: false };

/** @param {number} milliseconds */
function requestFrame(milliseconds) {
  const due = performance.now() + milliseconds;
  if (next.isRequested || due >= next.due) return;
  clearTimeout(next.timer);
  const request = () => {
    Object.assign(next, { due: Infinity, isRequested: true });
    requestAnimationFrame(() => {
      next.isRequested = false;
      frame();
    });
  };
  if (milliseconds < 4) request();
  else Object.assign(next, { due, timer: setTimeout(request, milliseconds) });
}

const celadonHost = {
  disk,
  requestFrame,
  /**
   * @param {() => void} callback
   * @param {number} milliseconds
   */
  later(callback, milliseconds) {
    if (milliseconds > 0) setTimeout(callback, Math.ceil(milliseconds));
    else channel.port2.postMessage(soon.push(callback));
  },
  /**
   * @param {string} kind
   * @param {string} text
   */
  tell(kind, text) {
    if (STATES.includes(kind) && told.get(kind) === text) return;
    told.set(kind, text);
    disk.downloads ||= kind === "open";
    postMessage({ kind, text });
  },
};
Object.assign(globalThis, { celadonHost });

// wgpu names an adapter by its description, which browsers leave empty. A self-test's report should say what GPU it was.
if ("GPUAdapterInfo" in globalThis) {
  Object.defineProperty(Reflect.get(globalThis, "GPUAdapterInfo").prototype, "description", {
    /** @this {{ vendor: string, architecture: string, device: string }} */
    get() {
      return `${this.vendor} ${this.architecture} ${this.device}`.trim();
    },
  });
}

/**
 * Puts what a link has fetched in a folder that its address names, so that edits to it can be restored.
 * @param {{ name: string, address: string, blob: Blob }} source
 * @returns {Promise<[string, string]>}
 */
async function place({ name, address, blob }) {
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(address));
  const path = `/linked/${new BigUint64Array(digest)[0].toString(16)}/${name}`;
  disk.add(path, blob);
  return [path, address];
}

/** @type {(cause: unknown) => void} */
const fail = (cause) => celadonHost.tell(told.has("open") ? "fatal" : "unable", String(cause));
// Running out of memory ends the program with no message of its own.
addEventListener("error", (event) => {
  event.preventDefault();
  fail(`${event.message}. If a file was being read, it may be too large for a browser.`);
});
addEventListener("unhandledrejection", (event) => fail(event.reason));
const ready = Promise.all([initialise(), disk.open()]);

onmessage = async ({ data: { opening, event, files, how } }) => {
  if (opening) {
    const { canvas, size, site, fragment, source } = opening;
    await ready;
    start(canvas, JSON.stringify(size), JSON.stringify({ site, fragment, fetched: source && (await place(source)) }));
    setInterval(() => postMessage({ kind: "alive" }), HEARTBEAT);
  } else if (files) {
    const paths = /** @type {File[]} */ (files).map((file) => `/files/${file.name}`);
    paths.forEach((path, at) => disk.add(path, files[at]));
    take(JSON.stringify({ [how]: paths }));
  } else {
    take(JSON.stringify(event));
  }
};
