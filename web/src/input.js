// The page's events, as `crates/viewer/src/window/browser/canvas.rs` reads them.

/** @typedef {(event: object) => void} Send */

/** These keys stay the browser's: reloading, the full screen, and with Ctrl, pasting and zooming. */
const BROWSER_KEYS = ["F5", "F11"];
const BROWSER_COMMANDS = ["v", "+", "-", "=", "0"];

/**
 * @param {HTMLCanvasElement} canvas
 * @returns {object} The event that gives its size in pixels.
 */
export function sizeOf(canvas) {
  const pixels = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
  return { kind: "size", pixels, ratio: devicePixelRatio };
}

/**
 * Reports the canvas's size in pixels now, and whenever that or the pixel ratio changes.
 * @param {HTMLCanvasElement} canvas
 * @param {Send} send
 */
export function followSize(canvas, send) {
  const report = () => send(sizeOf(canvas));
  const followRatio = () => {
    report();
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", followRatio, { once: true });
  };
  new ResizeObserver(report).observe(canvas);
  followRatio();
}

/**
 * The first finger is also the pointer, until a second joins it.
 * @param {HTMLCanvasElement} canvas
 * @param {Send} send
 */
function followPointers(canvas, send) {
  /** @type {Set<number>} */
  const fingers = new Set();
  /** @type {number | undefined} */
  let pointing;
  /** @type {(event: PointerEvent, phase: number) => void} */
  const touch = ({ clientX, clientY, pointerId: id }, phase) => {
    const at = [clientX, clientY];
    send({ kind: "touch", at, id, phase });
    if (phase === 0 && fingers.add(id).size === 1) pointing = id;
    if (phase === 2) fingers.delete(id);
    if (pointing === id) send({ kind: "move", at });
    if (pointing === id && phase !== 1) send({ kind: "button", at, button: 0, pressed: phase === 0 });
    if (pointing === id && phase === 2) send({ kind: "gone" });
  };
  /** @type {(event: PointerEvent, phase: number) => void} */
  const pointer = (event, phase) => {
    if (phase === 0) canvas.setPointerCapture(event.pointerId);
    if (event.pointerType === "touch") return touch(event, phase);
    const at = [event.clientX, event.clientY];
    send({ kind: "move", at });
    // A second button's press arrives as a move.
    const pressed = (event.buttons & [1, 4, 2][event.button]) !== 0;
    if (event.button >= 0) send({ kind: "button", at, button: event.button, pressed });
  };
  canvas.onpointerdown = (event) => pointer(event, 0);
  canvas.onpointermove = (event) => pointer(event, 1);
  canvas.onpointerup = canvas.onpointercancel = (event) => pointer(event, 2);
  canvas.onpointerleave = () => send({ kind: "gone" });
  canvas.oncontextmenu = canvas.onmousedown = (event) => event.preventDefault();
  /** @type {(event: WheelEvent) => void} */
  const wheel = (event) => {
    event.preventDefault();
    send({ kind: "wheel", by: [event.deltaX, event.deltaY], lines: event.deltaMode !== WheelEvent.DOM_DELTA_PIXEL });
  };
  canvas.addEventListener("wheel", wheel, { passive: false });
}

/**
 * @param {HTMLInputElement} keyboard A hidden field, which takes what a phone's keyboard or a dead key composes.
 * @param {Send} send
 */
function followKeys(keyboard, send) {
  onkeydown = onkeyup = (event) => {
    if (event.isComposing) return;
    const { key, repeat } = event;
    // The page's own dialog takes the keys, but the viewer must not think that one is still down.
    if (document.querySelector("dialog[open]")) return send({ kind: "key", key, pressed: false, repeat });
    const [pressed, isCommand] = [event.type === "keydown", (event.ctrlKey && !event.altKey) || event.metaKey];
    if (BROWSER_KEYS.includes(key) || (isCommand && BROWSER_COMMANDS.includes(key))) return;
    send({ kind: "key", key, pressed, repeat });
    if (pressed && isCommand && (key === "c" || key === "x")) send({ kind: key === "c" ? "copy" : "cut" });
    if (pressed && !isCommand && [...key].length === 1) send({ kind: "text", text: key });
    if (!["Dead", "Process", "Unidentified"].includes(key)) event.preventDefault();
  };
  const takeText = () => {
    if (keyboard.value) send({ kind: "text", text: keyboard.value });
    keyboard.value = "";
  };
  keyboard.addEventListener("input", (event) => event.isComposing || takeText());
  keyboard.addEventListener("compositionend", takeText);
  document.onpaste = (event) => {
    event.preventDefault();
    send({ kind: "paste", text: event.clipboardData?.getData("text") ?? "" });
  };
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {HTMLInputElement} keyboard
 * @param {Send} send
 * @param {(files: FileList) => void} drop
 */
export function followInput(canvas, keyboard, send, drop) {
  let held = "";
  /** @type {(event: Event) => void} */
  const modifiers = (event) => {
    const { altKey: alt, ctrlKey: ctrl, shiftKey: shift, metaKey: meta } = /** @type {KeyboardEvent} */ (event);
    if (held !== (held = String([alt, ctrl, shift, meta]))) send({ kind: "modifiers", alt, ctrl, shift, meta });
  };
  for (const name of ["keydown", "keyup", "pointerdown", "pointermove", "wheel"]) {
    addEventListener(name, modifiers, { capture: true, passive: true });
  }
  followPointers(canvas, send);
  followKeys(keyboard, send);
  onfocus = onblur = (event) => send({ kind: "focus", focused: event.type === "focus" });
  ondragover = ondragleave = ondrop = (event) => {
    event.preventDefault();
    send({ kind: "hover", files: event.type === "dragover" });
    if (event.type === "drop" && event.dataTransfer) drop(event.dataTransfer.files);
  };
}
