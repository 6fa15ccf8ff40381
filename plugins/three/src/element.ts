// `<celadon-viewer>`: a glazed glTF on a page, in one tag. Importing this defines it.

import { loadEnvironment, loadPiece } from "./element/loading.js";
import { Stage } from "./element/stage.js";

const TAG = "celadon-viewer";
const STYLE = `
  :host { display: block; position: relative; width: 100%; aspect-ratio: 4 / 3; overflow: hidden; }
  :host([hidden]), [hidden] { display: none; }
  canvas, img { position: absolute; inset: 0; width: 100%; height: 100%; object-fit: contain; }
  canvas { cursor: grab; outline-offset: -2px; }
  p { position: absolute; inset: auto 0 0; margin: 0; padding: 0.6em 1em; overflow-wrap: anywhere; color: white; background: #000b; }`;

const TURN = Math.PI / 18;
/** What each key does: the angles to go across and down by, and the factor to go nearer by. */
const KEYS: Record<string, [number, number, number] | undefined> = {
  ArrowLeft: [TURN, 0, 1],
  ArrowRight: [-TURN, 0, 1],
  ArrowUp: [0, TURN, 1],
  ArrowDown: [0, -TURN, 1],
  "+": [0, 0, 1.2],
  "=": [0, 0, 1.2],
  "-": [0, 0, 1 / 1.2],
};

function element<K extends keyof HTMLElementTagNameMap>(tag: K, part: string): HTMLElementTagNameMap[K] {
  const made = document.createElement(tag);
  made.part.add(part);
  return made;
}

// A server that renders the page has no elements, and must still be able to import this.
const Base = (globalThis.HTMLElement ?? Object) as typeof HTMLElement;

/** It dispatches `load` once the piece is shown, and `error` with a `message` if it cannot be. */
export class CeladonViewer extends Base {
  static readonly observedAttributes = ["src", "env", "poster", "alt"];

  /** The address of a `.glb` or a `.gltf`. */
  declare src: string | null;
  /** The address of an equirectangular `.hdr` or `.exr`. By default it is a built-in studio. */
  declare env: string | null;
  /** The address of a picture to show until the piece is, and if it cannot be. */
  declare poster: string | null;
  /** What the piece is, for those who cannot see it. */
  declare alt: string | null;

  static {
    for (const name of this.observedAttributes) {
      Object.defineProperty(this.prototype, name, {
        get(this: HTMLElement) {
          return this.getAttribute(name);
        },
        set(this: HTMLElement, value: string | null | undefined) {
          if (value === null || value === undefined) this.removeAttribute(name);
          else this.setAttribute(name, value);
        },
      });
    }
  }

  readonly #poster = element("img", "poster");
  readonly #message = element("p", "message");
  readonly #sizes = new ResizeObserver(() => this.#stage?.resize(this.clientWidth, this.clientHeight));
  #canvas?: HTMLCanvasElement;
  #stage?: Stage;
  /** Counts the loads, so that one which another has overtaken can tell. */
  #load = 0;

  constructor() {
    super();
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(STYLE);
    const root = Object.assign(this.attachShadow({ mode: "open" }), { adoptedStyleSheets: [sheet] });
    this.#message.role = "alert";
    this.#poster.hidden = this.#message.hidden = true;
    root.append(this.#poster, this.#message);
  }

  connectedCallback(): void {
    this.#sizes.observe(this);
    void this.#show();
  }

  disconnectedCallback(): void {
    this.#sizes.disconnect();
    this.#clear();
  }

  attributeChangedCallback(name: string, before: string | null, after: string | null): void {
    if (before !== after && this.isConnected && (name === "src" || name === "env")) void this.#show();
    this.#label();
  }

  #label(): void {
    const { poster, alt } = this;
    if (poster) this.#poster.src = poster;
    [this.#poster.alt, this.#poster.hidden] = [alt ?? "", !poster || this.#canvas !== undefined];
    if (this.#canvas) this.#canvas.ariaLabel = alt ?? "A 3D model";
  }

  /** Returns the number of the next load. */
  #clear(): number {
    this.#stage?.dispose();
    this.#canvas?.remove();
    this.#stage = this.#canvas = undefined;
    this.#message.hidden = true;
    this.#label();
    return ++this.#load;
  }

  #press(event: KeyboardEvent): void {
    const move = KEYS[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || !(move || event.key === "Home")) return;
    if (move) this.#stage?.move(...move);
    else this.#stage?.reset();
    event.preventDefault();
  }

  async #show(): Promise<void> {
    const load = this.#clear();
    // Attributes that are set together make one load.
    await Promise.resolve();
    if (load !== this.#load || !this.src) return;
    try {
      const canvas = Object.assign(element("canvas", "canvas"), { tabIndex: 0, role: "img" });
      const [piece, picture] = await Promise.all([loadPiece(this.src), loadEnvironment(this.env)]);
      if (load !== this.#load) return;
      if (!canvas.getContext("webgl2", { antialias: true })) {
        throw new Error("This browser has no WebGL 2, which is needed to turn the piece.");
      }
      this.#stage = new Stage(canvas, piece, picture);
      this.#stage.resize(this.clientWidth, this.clientHeight);
      await this.#stage.start();
      if (load !== this.#load) return;
      canvas.addEventListener("keydown", (event) => this.#press(event));
      this.#poster.before((this.#canvas = canvas));
      this.#label();
      this.dispatchEvent(new Event("load"));
    } catch (error) {
      if (load !== this.#load) return;
      const message = error instanceof Error ? error.message : String(error);
      this.#clear();
      [this.#message.textContent, this.#message.hidden] = [message, false];
      this.dispatchEvent(new ErrorEvent("error", { message, error }));
    }
  }
}

declare global {
  interface HTMLElementTagNameMap {
    [TAG]: CeladonViewer;
  }
}

if (globalThis.customElements && !customElements.get(TAG)) customElements.define(TAG, CeladonViewer);
