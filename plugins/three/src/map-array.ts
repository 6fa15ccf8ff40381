// The texture array that holds a material's maps beyond the first few, and drawing those into it.

import {
  HalfFloatType,
  LinearFilter,
  LinearMipmapLinearFilter,
  type RenderTarget,
  RepeatWrapping,
  type Texture,
} from "three";

import type { Values } from "./layout.js";

/** Half floats hold sRGB, linear and float maps alike. The shader applies each map's own wrap modes. */
export const ARRAY_OPTIONS = {
  type: HalfFloatType,
  wrapS: RepeatWrapping,
  wrapT: RepeatWrapping,
  magFilter: LinearFilter,
  minFilter: LinearMipmapLinearFilter,
  generateMipmaps: true,
  depthBuffer: false,
};

/** The methods that WebGLRenderer and WebGPURenderer have in common. */
interface Renderer<T> {
  xr: { enabled: boolean };
  getRenderTarget(): T | null;
  getActiveCubeFace(): number;
  getActiveMipmapLevel(): number;
  setRenderTarget(target: T | null, layer?: number, level?: number): void;
}

export class MapArray<T extends RenderTarget> {
  /** By renderer, the maps and their versions when they were last drawn. */
  private drawn = new WeakMap<object, string>();

  constructor(readonly target: T) {}

  /** Draws the maps again if any has changed. `copy` must cover the current render target with a texture. */
  update(renderer: Renderer<T>, { layered, layerSize }: Values, copy: (texture: Texture) => void): void {
    const key = JSON.stringify([layerSize, layered.map((texture) => [texture.id, texture.version])]);
    // A render target changes with no new version.
    const isCurrent = key === this.drawn.get(renderer) && !layered.some((texture) => texture.isRenderTargetTexture);
    if (layered.length === 0 || isCurrent) return;
    this.drawn.set(renderer, key);
    const before = [renderer.getRenderTarget(), renderer.getActiveCubeFace(), renderer.getActiveMipmapLevel()] as const;
    const hadXr = renderer.xr.enabled;
    renderer.xr.enabled = false;
    this.target.setSize(layerSize[0], layerSize[1], layered.length);
    layered.forEach((texture, layer) => {
      renderer.setRenderTarget(this.target, layer);
      copy(texture);
    });
    renderer.setRenderTarget(...before);
    renderer.xr.enabled = hadXr;
  }

  dispose(): void {
    this.target.dispose();
    this.drawn = new WeakMap();
  }
}
