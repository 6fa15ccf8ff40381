// What wasm-bindgen makes of `crates/viewer/src/window/browser.rs`.

export default function initialise(): Promise<unknown>;
export function start(canvas: OffscreenCanvas, size: string, address: string): void;
export function take(event: string): void;
export function frame(): void;
