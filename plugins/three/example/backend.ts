// What differs between three.js's two renderers.

import * as THREE from "three";
import { RoomEnvironment } from "three/addons/environments/RoomEnvironment.js";
import type { WebGPURenderer } from "three/webgpu";

import type { CeladonProperties } from "../src/parameters.js";

export interface Backend {
  renderer: THREE.WebGLRenderer | WebGPURenderer;
  room: THREE.Texture;
  celadon(): THREE.Material & CeladonProperties;
  /** A square picture's linear RGBA. */
  picture(scene: THREE.Scene, camera: THREE.Camera, size: number): Promise<ArrayLike<number>>;
}

async function webgl(): Promise<Backend> {
  const { CeladonMaterial } = await import("../src/index.js");
  const renderer = new THREE.WebGLRenderer({ antialias: true });
  const target = new THREE.WebGLRenderTarget(1, 1, { type: THREE.FloatType });
  return {
    renderer,
    room: new THREE.PMREMGenerator(renderer).fromScene(new RoomEnvironment()).texture,
    celadon: () => new CeladonMaterial({ solveInWorker: true }),
    picture: async (scene, camera, size) => {
      const pixels = new Float32Array(4 * size * size);
      target.setSize(size, size);
      renderer.setRenderTarget(target);
      renderer.render(scene, camera);
      renderer.setRenderTarget(null);
      renderer.readRenderTargetPixels(target, 0, 0, size, size, pixels);
      return pixels;
    },
  };
}

async function webgpu(): Promise<Backend> {
  const [{ CeladonMaterial }, nodes] = await Promise.all([import("../src/webgpu.js"), import("three/webgpu")]);
  const renderer = await new nodes.WebGPURenderer({ antialias: true }).init();
  const target = new THREE.RenderTarget(1, 1, { type: THREE.FloatType });
  return {
    renderer,
    room: new nodes.PMREMGenerator(renderer).fromScene(new RoomEnvironment()).texture,
    celadon: () => new CeladonMaterial({ solveInWorker: true }),
    picture: (scene, camera, size) => {
      target.setSize(size, size);
      renderer.setRenderTarget(target);
      renderer.render(scene, camera);
      renderer.setRenderTarget(null);
      return renderer.readRenderTargetPixelsAsync(target, 0, 0, size, size);
    },
  };
}

export function chooseBackend(isWebGPU: boolean): Promise<Backend> {
  return isWebGPU ? webgpu() : webgl();
}
