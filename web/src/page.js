// The page: it starts the viewer in a worker, passes events to it, and does what only a page can.

import { followInput, followSize, sizeOf } from "./input.js";
import { fetchSource } from "./source.js";

/** If the worker says nothing for this many milliseconds, it is in a long step. */
const SILENCE = 700;
const NO_WEBGPU = `Celadon shades glazed ceramics, lacquer and varnish in real time, as in this picture. It needs WebGPU, \
which this browser does not offer.

Open this page over https in a current Chrome, Edge, Firefox or Safari, with graphics acceleration turned on. \
Or build the desktop program, which runs on any Vulkan, Metal or DX12 GPU.`;

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} kind
 * @returns {T}
 */
function find(selector, kind) {
  const element = document.querySelector(selector);
  if (element instanceof kind) return element;
  throw new Error(`the page has no ${selector}`);
}

const [canvas, busy] = [find("canvas", HTMLCanvasElement), find("#busy", HTMLElement)];
const [keyboard, picker] = [find("#keyboard", HTMLInputElement), find("#picker", HTMLInputElement)];

/**
 * Puts a picture and an explanation in the viewer's place.
 * @param {string} text
 */
function explain(text) {
  if (!find("#notice", HTMLElement).hidden) return;
  find("#notice img", HTMLImageElement).src = "picture.jpg";
  find("#notice p", HTMLElement).textContent = text;
  find("#notice", HTMLElement).hidden = false;
  busy.remove();
}

/**
 * @param {string} text
 * @param {string} yes
 * @param {string} no
 * @returns {Promise<boolean>}
 */
function ask(text, yes, no) {
  const dialog = find("dialog", HTMLDialogElement);
  dialog.querySelectorAll("p, button").forEach((element, at) => (element.textContent = [text, yes, no][at]));
  // Escape leaves the last answer in place.
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}

/**
 * @param {string} text
 * @param {number} [share] What is done, if that is known.
 */
function showProgress(text, share) {
  find("#busy span", HTMLElement).textContent = text;
  const bar = find("#busy progress", HTMLProgressElement);
  if (share === undefined) bar.removeAttribute("value");
  else bar.value = share;
  busy.hidden = false;
}

/**
 * @param {string} name
 * @param {Blob} blob
 */
function download(name, blob) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @returns {boolean} Whether the browser has allowed it. */
function showPicker() {
  try {
    picker.showPicker();
    return true;
  } catch {
    return false;
  }
}

/**
 * Acts on what the viewer says, once it is open.
 * @param {Worker} worker
 * @returns {Record<string, (text: string, blob: Blob) => unknown>}
 */
function connect(worker) {
  /** @type {(files: Iterable<File>, how: string) => void} */
  const hand = (files, how) => worker.postMessage({ files: [...files], how });
  picker.onchange = picker.oncancel = () => {
    hand(picker.files ?? [], "picked");
    picker.value = "";
  };
  /** @type {(input: object) => void} */
  const send = (input) => worker.postMessage({ event: { input } });
  followSize(canvas, send);
  followInput(canvas, keyboard, send, (files) => hand(files, "dropped"));
  let silence = 0;
  return {
    alive() {
      busy.hidden = true;
      clearTimeout(silence);
      silence = setTimeout(showProgress, SILENCE, "Working");
    },
    title: (text) => (document.title = text),
    cursor: (text) => (canvas.style.cursor = text),
    typing: (text) => (text ? keyboard.focus({ preventScroll: true }) : keyboard.blur()),
    picture: (text) => (canvas.dataset.picture = text),
    said: (text) => (find("#said", HTMLElement).textContent = text),
    copy: (text) => navigator.clipboard.writeText(text).catch(() => prompt("Copy this:", text)),
    async pick() {
      // A browser allows it only soon after a click or a key, and a busy viewer may have taken longer to answer.
      const question = "The browser needs another click to show its file picker.";
      while (!showPicker()) if (!(await ask(question, "Choose files", "Cancel"))) return hand([], "picked");
    },
    download,
  };
}

async function start() {
  if (!("gpu" in navigator) || !(await navigator.gpu.requestAdapter())) return explain(NO_WEBGPU);
  // It starts to fetch and compile the program at once.
  const worker = new Worker("worker.js", { type: "module" });
  /** @type {ReturnType<typeof connect>} */
  const handlers = {
    unable: (text) => explain(`Celadon cannot start here: ${text}.`),
    fatal: (text) => explain(`Celadon has stopped. Reload the page, and it will offer your unsaved edits.\n\n${text}`),
  };
  worker.onerror = () => explain("Celadon's program could not be loaded. Check the connection, and reload the page.");
  worker.onmessage = ({ data: { kind, text, blob } }) => handlers[kind]?.(text, blob);

  const address = new URLSearchParams(location.search).get("src");
  const fetching = address === null ? undefined : fetchSource(address, ask, showProgress);
  const source = await fetching?.catch((/** @type {Error} */ error) => ({ error: error.message }));
  handlers.open = () => {
    Object.assign(handlers, connect(worker));
    if (source && "error" in source) worker.postMessage({ event: source });
  };
  showProgress("Loading Celadon");
  const opening = {
    canvas: canvas.transferControlToOffscreen(),
    size: sizeOf(canvas),
    site: location.origin + location.pathname,
    fragment: location.hash.slice(1),
    source: source && "blob" in source ? source : undefined,
  };
  worker.postMessage({ opening }, [opening.canvas]);
  // Another link in the same tab changes nothing but the fragment.
  addEventListener("hashchange", () => location.reload());
}

await start();
