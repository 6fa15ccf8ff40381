// The plugin's pictures against the viewer's, of one glTF. The figures are printed.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { BACKENDS, celadon, launch, openKit, write } from "./support/browser.js";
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
/** What to convert, and the most error under each light. three.js's own prefiltering decides that of the last two. */
const CASES = [
  ["one coat", { suns: 1, sky: 1, room: 1, window: 3, lamp: 33 }],
  ["one coat, every parameter textured", { suns: 1, sky: 1 }],
  ["one coat, bumps and metal", { suns: 1, sky: 1 }],
  ["two coats", { suns: 4, sky: 4, room: 4, window: 4 }],
  ["two coats, textured", { suns: 4, sky: 4 }],
  ["a rough coat over a smooth, thinner one", { suns: 4, sky: 4 }],
  ["four coats", { suns: 4, sky: 4 }],
  ["a coat of η below 1", { suns: 1, room: 9 }],
  ["lacquered metal", { suns: 4, sky: 4 }],
  ["textured metal under a worn coat", { suns: 4, sky: 4 }],
  ["two textured indices", { suns: 4, sky: 4 }],
  ["pooling and patterns in textures", { suns: 6, sky: 2 }, "--shape sphere --material oxblood"],
  ["pooling in vertices", { suns: 6, sky: 4 }, "ball.obj --material honey"],
  ["a coat over vertex colours", { suns: 4 }, "mesh.obj --coat amber-varnish"],
].map(([name, limits, words = sphere(name)], number) => {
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
