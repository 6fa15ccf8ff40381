// What tests have at hand in the page.

import { EXRLoader } from "three/addons/loaders/EXRLoader.js";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { HDRLoader } from "three/addons/loaders/HDRLoader.js";

export async function makeKit(backend) {
  const isNodes = backend !== "webgl";
  const THREE = await import(isNodes ? "three/webgpu" : "three");
  const { CeladonMaterial, CeladonGLTFPlugin, separateLamps } = await import(isNodes ? "/dist/webgpu.js" : "/dist/index.js");
  const forceWebGL = backend === "fallback";
  const renderer = isNodes ? await new THREE.WebGPURenderer({ forceWebGL }).init() : new THREE.WebGLRenderer();
  if (backend === "webgpu" && !renderer.backend.isWebGPUBackend) throw new Error("this browser has no WebGPU");
  renderer.shadowMap.enabled = true;
  const camera = new THREE.PerspectiveCamera(35, 1, 0.1, 100);
  camera.position.set(0, 0, 4);

  const environments = {};
  const kit = {
    THREE,
    CeladonMaterial,
    separateLamps,
    renderer,
    camera,
    isNodes,

    /** A scene of these objects, under suns that are each x, y, z and an irradiance. */
    scene(objects, suns = [[1, 1, 1, 3]]) {
      const scene = new THREE.Scene().add(...objects);
      for (const [x, y, z, irradiance] of suns) {
        scene.add(
          new THREE.DirectionalLight(0xffffff, irradiance)
            .translateX(x)
            .translateY(y - 1)
            .translateZ(z),
        );
      }
      return scene;
    },

    /** three.js binds its own tables for any scene with a `RectAreaLight`. */
    async allowAreaLights() {
      if (isNodes) {
        const { RectAreaLightTexturesLib } = await import("three/addons/lights/RectAreaLightTexturesLib.js");
        THREE.RectAreaLightNode.setLTC(RectAreaLightTexturesLib.init());
      } else {
        (await import("three/addons/lights/RectAreaLightUniformsLib.js")).RectAreaLightUniformsLib.init();
      }
    },

    sphere: (material) => new THREE.Mesh(new THREE.SphereGeometry(1, 48, 24), material),

    /** Each is loaded once, since prefiltering takes seconds. */
    async environment(name) {
      environments[name] ??= await new HDRLoader().loadAsync(`/scratch/${name}`);
      return Object.assign(environments[name], { mapping: THREE.EquirectangularReflectionMapping });
    },

    /** As the viewer's glTF, or without our plugin as any program's. */
    async gltf(name, isExact = true, Plugin = CeladonGLTFPlugin) {
      const loader = new GLTFLoader();
      if (isExact) loader.register((parser) => new Plugin(parser));
      return (await loader.loadAsync(`/scratch/${name}`)).scene;
    },

    /** The corner of a target, once all that was drawn into it is done. */
    async read(target, size) {
      if (isNodes) return renderer.readRenderTargetPixelsAsync(target, 0, 0, size, size);
      const pixels = new Float32Array(4 * size * size);
      renderer.readRenderTargetPixels(target, 0, 0, size, size, pixels);
      return pixels;
    },

    target: (width, height) =>
      new (isNodes ? THREE.RenderTarget : THREE.WebGLRenderTarget)(width, height, { type: THREE.FloatType }),

    /** Linear RGBA, from the bottom row up. */
    async picture(scene, size = 64) {
      const target = kit.target(size, size);
      renderer.setRenderTarget(target);
      renderer.setClearColor(0, 0);
      renderer.render(scene, camera);
      const pixels = await kit.read(target, size);
      target.dispose();
      const rows = Array.from({ length: size }, (_, row) => [...pixels.subarray(4 * size * row, 4 * size * (row + 1))]);
      return (backend === "webgpu" ? rows.reverse() : rows).flat();
    },

    async exr(name) {
      return [...(await new EXRLoader().setDataType(THREE.FloatType).loadAsync(`/scratch/${name}`)).image.data];
    },

    /** In percent: the summed absolute difference over the truth's sum, in boxes of 2 × 2 that both cover. */
    error(ours, truth) {
      const size = Math.sqrt(truth.length / 4);
      let [off, total] = [0, 0];
      for (let box = 0; box < (size * size) / 4; box++) {
        const first = 2 * size * Math.floor(box / (size / 2)) + 2 * (box % (size / 2));
        const sum = (pixels, channel) =>
          [0, 1, size, size + 1].reduce((all, at) => all + pixels[4 * (first + at) + channel], 0);
        if (Math.min(sum(ours, 3), sum(truth, 3)) < 3.99) continue;
        for (const channel of [0, 1, 2]) {
          off += Math.abs(sum(ours, channel) - sum(truth, channel));
          total += sum(truth, channel);
        }
      }
      if (!(total > 0)) throw new Error("the pictures have no lit pixel in common");
      return (100 * off) / total;
    },

    /** Over all pixels and the three colours. */
    mean: (pixels) =>
      pixels.reduce((sum, value, index) => sum + (index % 4 < 3 ? value : 0), 0) / (0.75 * pixels.length),
  };
  return kit;
}
