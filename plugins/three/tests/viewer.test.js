// The plugin's pictures against the viewer's, of one glTF. The figures are printed.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { BACKENDS, celadon, launch, openKit, PACKAGE, write } from "./support/browser.js";
import { ball, environment, MATERIALS } from "./support/fixtures.js";

const SUNS = [
  [1, 1, 1, 3],
  [-2, 0.3, 0.5, 1],
];
const LIGHTS = {
  suns: { options: `--env none ${SUNS.map((sun) => `--sun ${sun}`).join(" ")}`, suns: SUNS },
  sky: { file: environment("sky.hdr", (x, y, z) => [1 + 0.4 * y + 0.3 * x, 1 + 0.5 * y, 1 + 0.5 * y - 0.3 * z]) },
  room: {
    file: environment("room.hdr", (x, y, z) => [1.2, 1, 0.8].map((own) => 0.1 + own * Math.max(x + y + z, 0) ** 2)),
  },
  window: {
    file: environment("window.hdr", (x, y, z) => Array(3).fill(x > 0.3 && y > 0.2 && y < 0.6 && z > 0.4 ? 20 : 0.3)),
  },
  lamp: { file: environment("lamp.hdr", (x, y, z) => Array(3).fill(x + y - z > 1.728 ? 200 : 0.1)) },
};

ball("ball.obj");
write("mesh.obj", ["v -1 -1 0 1 0.5 0.5", "v 1 -1 0 0.5 1 0.5", "v 0 1 -1 0.5 0.5 1", "f 1 2 3"].join("\n"));
const sphere = (name) =>
  `--shape sphere --material ${write(`${Object.keys(MATERIALS).indexOf(name)}.toml`, MATERIALS[name])}`;
/** The errors that the README publishes, by its row's name and then by light. Its columns are in the order of `LIGHTS`. */
const PUBLISHED = Object.fromEntries(
  readFileSync(join(PACKAGE, "README.md"), "utf8")
    .match(/## How close[^#]*/)[0]
    .match(/^\| [A-Z].*/gm)
    .map((line) => line.split("|").map((cell) => cell.trim()))
    .map(([, name, ...cells]) => [name, Object.keys(LIGHTS).flatMap((light, at) => (cells[at] ? [[light, +cells[at]]] : []))]),
);
/** It has no set of UVs to spare. */
const TWO_SETS = `[base]\nalbedo = 0.8\nocclusion = { texture = "waves.bmp", range = [0.999, 1] }
  emission = { texture = "waves.bmp", uv_set = 1, range = [0, 0.0001] }
  [[coat]]\nalpha = 0.06\ntransmittance = [0.9, 0.7, 0.35]\npooling = 1`;
/** Each row of that table, and what to convert for it if that is not a sphere in the material of its name. */
const CASES = [
  ["one coat"],
  ["one coat, every parameter textured"],
  ["one coat, bumps and metal"],
  ["two coats"],
  ["two coats, textured"],
  ["a rough coat over a smooth, thinner one"],
  ["four coats"],
  ["a coat of η below 1"],
  ["lacquered metal"],
  ["textured metal under a worn coat"],
  ["two textured indices"],
  ["a hazy coat whose thickness varies"],
  ["brushed metal under a coat"],
  ["a film whose thickness varies"],
  ["anisotropy with no UVs", `ball.obj --material ${write("brushed.toml", "[[coat]]\nanisotropy = 0.6\nanisotropy_rotation = 0.5")}`],
  ["pooling and patterns, baked to textures", "--shape sphere --material oxblood"],
  ["pooling, on a mesh with no UVs", "ball.obj --material honey"],
  ["pooling, baked to vertices", `ball.obj --material ${write("two-sets.toml", TWO_SETS)}`],
  ["a coat over vertex colours", "mesh.obj --coat amber-varnish"],
].map(([name, words = sphere(name)], number) => {
  // The margin is for rounding, and for another version of Chromium.
  const row = PUBLISHED[name[0].toUpperCase() + name.slice(1)];
  const limits = Object.fromEntries(row.map(([light, error]) => [light, 1.05 * error + 0.1]));
  celadon(`convert ${words} -o ${number}.glb`);
  for (const light of Object.keys(limits)) {
    const lit = LIGHTS[light].options ?? `--env ${LIGHTS[light].file}`;
    celadon(`render ${words} ${lit} --eye 0,0,4 --target 0,0,0 --size 128x128 --no-msaa -o ${number}-${light}.exr`);
  }
  return { name, limits, number };
});

const browser = await launch();
after(() => browser.close());

for (const backend of BACKENDS) {
  test(`${backend} matches the viewer`, async (t) => {
    const run = await openKit(browser, backend);
    // The fallback has the GLSL of the first and the nodes of the second, so one of each route does.
    for (const { name, limits, number } of backend === "fallback" ? [CASES[1], CASES[3], CASES[4]] : CASES) {
      await t.test(name, async (t) => {
        const errors = {};
        for (const light of Object.keys(limits)) {
          const compare = async (kit, { number, light, file, suns = [] }) => {
            const scene = kit.scene([await kit.gltf(`${number}.glb`)], suns);
            scene.environment = file ? await kit.environment(file) : null;
            return kit.error(await kit.picture(scene, 128), await kit.exr(`${number}-${light}.exr`));
          };
          errors[light] = await run(compare, { number, light, ...LIGHTS[light] });
        }
        t.diagnostic(
          Object.entries(errors)
            .map(([light, error]) => `${light} ${error.toFixed(2)}%`)
            .join(", "),
        );
        for (const light of Object.keys(limits)) assert.ok(errors[light] < limits[light], `${light}: ${errors[light]}`);
      });
    }
  });
}

test("a RectAreaLight shades each route as the viewer's rectangle does", async () => {
  const lamp = "--env none --light kind='rectangle',position=[1.5,2,2],size=[2,1],intensity=8";
  const numbers = [1, 2, 3, 8, 10];
  for (const number of numbers) {
    celadon(`render ${number}.glb ${lamp} --eye 0,0,4 --target 0,0,0 --size 128x128 --no-msaa -o ${number}-area.exr`);
  }
  for (const backend of ["webgl", "webgpu"]) {
    const run = await openKit(browser, backend);
    const errors = await run(async ({ THREE, ...kit }, numbers) => {
      await kit.allowAreaLights();
      const [light, errors] = [new THREE.RectAreaLight("white", 8, 2, 1), []];
      light.position.set(1.5, 2, 2);
      light.lookAt(0, 0, 0);
      for (const number of numbers) {
        const picture = await kit.picture(kit.scene([await kit.gltf(`${number}.glb`), light], []), 128);
        errors.push(kit.error(picture, await kit.exr(`${number}-area.exr`)));
      }
      return errors;
    }, numbers);
    assert.ok(Math.max(...errors) < 5, `${backend}: ${errors}`);
  }
});

test("a lamp in an environment is mirrored as closely as by three.js's own material", async (t) => {
  const view = "--eye 0,0,4 --target 0,0,0 --size 128x128 --no-msaa";
  celadon(`render --shape sphere --albedo 0 --ior 1.5 --alpha 0.12 --env ${LIGHTS.lamp.file} ${view} -o black.exr`);
  const run = await openKit(browser, "webgl");
  const [ours, theirs] = await run(async ({ THREE, CeladonMaterial, ...kit }, file) => {
    const [ball, truth, errors] = [kit.sphere(), await kit.exr("black.exr"), []];
    const scene = Object.assign(kit.scene([ball], []), { environment: await kit.environment(file) });
    const plain = new THREE.MeshPhysicalMaterial({ color: 0, roughness: Math.sqrt(0.12) });
    for (ball.material of [new CeladonMaterial({ albedo: 0, ior: 1.5, alpha: 0.12 }), plain]) {
      errors.push(kit.error(await kit.picture(scene, 128), truth));
    }
    return errors;
  }, LIGHTS.lamp.file);
  t.diagnostic(`over black: ours ${ours.toFixed(1)}%, three.js's own ${theirs.toFixed(1)}%`);
  assert.ok(ours < 1.1 * theirs);
});

test("picking a small lamp out of an environment brings its highlight near the viewer's", async (t) => {
  for (const backend of ["webgl", "webgpu"]) {
    const run = await openKit(browser, backend);
    const [error, lights, kept] = await run(async (kit, { lamp, window }) => {
      const { environment, lamps } = kit.separateLamps(await kit.environment(lamp.file));
      const scene = Object.assign(kit.scene([await kit.gltf("0.glb"), lamps], []), { environment });
      const error = kit.error(await kit.picture(scene, 128), await kit.exr("0-lamp.exr"));
      return [error, lamps.children.length, kit.separateLamps(await kit.environment(window.file), { most: 0 }).lamps.children.length];
    }, LIGHTS);
    t.diagnostic(`${backend}: ${error.toFixed(1)}% with ${lights} lights`);
    assert.ok(error < 6 && lights > 0 && kept === 0);
  }
});
