// Times CeladonMaterial beside MeshPhysicalMaterial with a clearcoat. `--gpu` uses the machine's own GPU.

import { launch, openKit } from "./browser.js";
import { environment } from "./fixtures.js";

const usesGpu = process.argv.includes("--gpu");
const file = environment("sky.hdr", (x, y) => [1 + 0.5 * x, 1 + 0.5 * y, 1]);

/** Each material's least time for a frame in ms. They take turns, so that all meet the same noise. */
async function time({ THREE, CeladonMaterial, renderer, camera, ...kit }, { file, suns, size, frames }) {
  const texels = Uint8Array.from({ length: 4 * 256 * 256 }, (_, at) => 128 + 100 * Math.sin(at / 997));
  const filters = { magFilter: THREE.LinearFilter, minFilter: THREE.LinearMipmapLinearFilter, generateMipmaps: true };
  const texture = Object.assign(new THREE.DataTexture(texels, 256, 256), filters, { needsUpdate: true });
  const glaze = { albedo: [0.8, 0.7, 0.6], alpha: 0.1, transmittance: [0.7, 0.9, 0.8] };
  const materials = {
    clearcoat: new THREE.MeshPhysicalMaterial({ roughness: 0.5, clearcoat: 1, clearcoatRoughness: 0.3 }),
    "no clearcoat": new THREE.MeshPhysicalMaterial({ roughness: 0.3 }),
    "one coat": new CeladonMaterial(glaze),
    "clearcoat, textured": new THREE.MeshPhysicalMaterial({
      clearcoat: 1,
      clearcoatRoughness: 1,
      map: texture,
      clearcoatRoughnessMap: texture.clone(),
    }),
    "one coat, textured": new CeladonMaterial({ ...glaze, albedo: texture, alpha: texture.clone() }),
    "two coats": new CeladonMaterial({ ...glaze, coats: [{}, { ior: 1.8 }] }),
    "two coats, textured": new CeladonMaterial({ albedo: texture, coats: [{ alpha: texture.clone() }, { ior: 1.8 }] }),
  };
  // It fills the picture.
  const ball = kit.sphere();
  ball.scale.setScalar(1.7);
  const scene = kit.scene(
    [ball],
    Array.from({ length: suns }, (_, sun) => [Math.cos(sun), Math.sin(sun), 1, 1]),
  );
  scene.environment = await kit.environment(file);
  const [target, least] = [kit.target(size, size), {}];
  for (let round = 0; round < 24; round++) {
    for (const [name, material] of Object.entries(materials)) {
      ball.material = material;
      const start = performance.now();
      renderer.setRenderTarget(target);
      for (let frame = 0; frame < frames; frame++) renderer.render(scene, camera);
      await kit.read(target, 1);
      least[name] = Math.min(least[name] ?? Infinity, (performance.now() - start) / frames);
    }
  }
  return least;
}

const browser = await launch(!usesGpu);
const rows = {};
for (const backend of ["webgl", "webgpu"]) {
  const run = await openKit(browser, backend);
  for (const suns of [0, 1, 4]) {
    const least = await run(time, { file, suns, ...(usesGpu ? { size: 2048, frames: 20 } : { size: 384, frames: 1 }) });
    const ratio = (name) =>
      Number((least[name] / least[name.endsWith("textured") ? "clearcoat, textured" : "clearcoat"]).toFixed(2));
    const ratios = ["no clearcoat", "one coat", "one coat, textured", "two coats", "two coats, textured"].map(
      (name) => [name, ratio(name)],
    );
    rows[`${backend}, ${suns} lights`] = {
      "clearcoat, ms": Number(least.clearcoat.toFixed(1)),
      ...Object.fromEntries(ratios),
    };
  }
}
console.table(rows);
await browser.close();
