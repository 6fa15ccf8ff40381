// `celadon-three/lazy`: what it fetches, and that it draws what the whole entry does.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";

import { build } from "vite";

import { celadon, launch, openKit, openPage, PACKAGE, scratch, write } from "./support/browser.js";
import { MATERIALS } from "./support/fixtures.js";

const browser = await launch();
after(() => browser.close());

/** One of each route, and those that read the tables at several indices. */
const NAMES = [
  ...["one coat", "one coat, bumps and metal", "a coat of η below 1", "four coats", "two coats, textured"],
  ...["textured metal under a worn coat", "a hazy coat whose thickness varies", "two textured indices"],
];
for (const [number, name] of NAMES.entries()) {
  celadon(`convert --shape sphere --material ${write(`${number}.toml`, MATERIALS[name])} -o ${number}.glb`);
}

test("it draws what the whole entry does, with only the rows of the tables that it has fetched", async (t) => {
  const run = await openKit(browser, "webgl");
  for (const [number, name] of NAMES.entries()) {
    const error = await run(async (kit, number) => {
      // The query gives the module tables of its own, so that no earlier material has fetched this one's rows.
      const { solve, tables, glsl } = await import(`/dist/lazy/fetching.js?${number}`);
      const [{ CoatsPlugin }, { CoatsMaterial }, { Solved }] = await Promise.all(
        ["gltf", "webgl-base", "solved"].map((own) => import(`/dist/${own}.js`)),
      );
      let solving;
      class Once extends Solved {
        update(description) {
          solving ??= solve(description).then((solution) => (Once.solution = solution));
          if (Once.solution) this.use("", Once.solution);
        }
      }
      class Material extends CoatsMaterial {
        constructor(parameters = {}) {
          super({ Solved: Once, tables, glsl }, parameters);
        }
      }
      class Plugin extends CoatsPlugin {
        async create(parameters) {
          const material = new Material(parameters);
          material.customProgramCacheKey();
          return solving.then(() => material);
        }
      }
      const [ours, truth] = [await kit.gltf(`${number}.glb`, true, Plugin), await kit.gltf(`${number}.glb`)];
      return kit.error(await kit.picture(kit.scene([ours])), await kit.picture(kit.scene([truth])));
    }, number);
    await t.test(name, () => assert.ok(error < 0.01, `${error}`));
  }
});

test("a material is plain until it is ready, follows its values, and its copy is ready at once", async () => {
  const run = await openKit(browser, "webgl");
  const [before, ready, copied, changed] = await run(async (kit) => {
    const { CeladonMaterial } = await import("/dist/lazy.js");
    const values = { albedo: 0.4, ior: 1.7, transmittance: [0.5, 0.9, 0.7] };
    const [lazy, whole] = [new CeladonMaterial(values), new kit.CeladonMaterial(values)];
    const draw = (material) => kit.picture(kit.scene([kit.sphere(material)]));
    const errorOf = async (material) => kit.error(await draw(material), await draw(whole));
    const errors = [await errorOf(lazy), await errorOf(await lazy.prepare()), await errorOf(lazy.clone())];
    [lazy, whole].forEach((own) => own.setValues({ coats: [{ ior: 1.2 }, { ior: 2.4 }] }));
    await Promise.all([new Promise((resolve) => lazy.addEventListener("solved", resolve)), draw(lazy)]);
    return [...errors, await errorOf(lazy)];
  });
  assert.ok(before > 20 && Math.max(ready, copied, changed) < 0.01, `${[before, ready, copied, changed]}`);
});

test("a glTF keeps its plain material where the solver cannot be fetched", async () => {
  const { page, complaints } = await openPage(browser);
  await page.route("**/celadon-solver.js", (route) => route.fulfill({ status: 404 }));
  const material = await page.evaluate(async () => {
    const [{ GLTFLoader }, lazy] = [await import("three/addons/loaders/GLTFLoader.js"), await import("/dist/lazy.js")];
    const loader = new GLTFLoader().register((parser) => new lazy.CeladonGLTFPlugin(parser));
    const { material } = (await loader.loadAsync("/scratch/0.glb")).scene.getObjectByProperty("isMesh", true);
    return { isOurs: "isCeladonMaterial" in material, isGreen: material.color.g > material.color.r };
  });
  assert.deepEqual(material, { isOurs: false, isGreen: true });
  assert.match(complaints.join(), /could not be fetched/);
});

/** Builds a page with Vite, and gives a function from a glTF's name to the gzipped bytes that the page fetches for it. */
async function weigh(name, plugin) {
  const imports = `import { Scene, WebGLRenderer, PerspectiveCamera } from "three";
    import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";`;
  const source = `${imports} const loader = new GLTFLoader(); ${plugin}
    export async function show(file) {
      new WebGLRenderer().render(new Scene().add((await loader.loadAsync(file)).scene), new PerspectiveCamera());
    }`;
  const input = join(scratch, write(`${name}.js`, source));
  const rolldownOptions = { input, preserveEntrySignatures: "strict", output: { entryFileNames: "main.js" } };
  await build({ root: scratch, base: "./", logLevel: "error", build: { outDir: name, rolldownOptions } });
  return async (file) => {
    const { page, complaints, fetched } = await openPage(browser);
    await page.evaluate(async ([name, file]) => (await import(`/scratch/${name}/main.js`)).show(file), [name, file]);
    await page.close();
    assert.deepEqual(complaints, []);
    const scripts = fetched.filter((path) => path.endsWith(".js"));
    return scripts.reduce((sum, path) => sum + gzipSync(readFileSync(join(scratch, path.slice(9)))).length, 0);
  };
}

test("a bundled page fetches no more for a glaze than the README says", async (t) => {
  mkdirSync(join(scratch, "node_modules"));
  symlinkSync(PACKAGE, join(scratch, "node_modules/celadon-three"), "junction");
  symlinkSync(join(PACKAGE, "node_modules/three"), join(scratch, "node_modules/three"), "junction");
  const registering = `import { CeladonGLTFPlugin } from "celadon-three/lazy";
    loader.register((parser) => new CeladonGLTFPlugin(parser));`;
  const [plain, lazy] = [await (await weigh("plain", ""))("/scratch/0.glb"), await weigh("lazy", registering)];
  const section = readFileSync(join(PACKAGE, "README.md"), "utf8").match(/## Fetching less[^#]*/)[0];
  const rows = [...section.matchAll(/^\| ([A-Z][^|]*) \| (\d+) \|$/gm)];
  assert.ok(rows.length >= 4);
  for (const [, name, published] of rows) {
    const added = ((await lazy(`/scratch/${NAMES.indexOf(name[0].toLowerCase() + name.slice(1))}.glb`)) - plain) / 1000;
    t.diagnostic(`${name}: ${added.toFixed(1)} kB more than ${(plain / 1000).toFixed(1)}`);
    await t.test(name, () => assert.ok(added < Number(published) + 0.5 && added > published - 5, `${added}`));
  }
});
