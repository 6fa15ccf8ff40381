// What a three.js user expects of any material.

import assert from "node:assert/strict";
import { after, describe, test } from "node:test";

import { celadon, launch, openKit, write } from "./support/browser.js";
import "./support/fixtures.js";

celadon(
  `convert --shape tile ${write("holes.toml", 'blend = "mask"\n[base]\nopacity = { texture = "waves.bmp" }')} -o holes.glb`,
);
celadon("render holes.glb --env none --sun 1,1,1,3 --eye 0,0,4 --target 0,0,0 --size 64x64 --no-msaa -o holes.exr");
celadon(`convert --shape tile ${write("glass.toml", "[base]\ntransmission = 1")} -o glass.glb`);

const browser = await launch();
after(() => browser.close());

for (const backend of ["webgl", "webgpu"]) {
  const run = await openKit(browser, backend);
  describe(backend, () => {
    test("with no coat it is three.js's own matte, under every light and its shadow", async () => {
      const errors = await run(async ({ THREE, CeladonMaterial, ...kit }) => {
        await kit.allowAreaLights();
        const [ball, blocker] = [kit.sphere(), kit.sphere(new THREE.MeshBasicMaterial())];
        blocker.position.set(1, 1, 1.5);
        blocker.scale.setScalar(0.15);
        ball.receiveShadow = blocker.castShadow = true;
        const lights = [
          new THREE.DirectionalLight("orange", 3),
          new THREE.PointLight("white", 30),
          new THREE.SpotLight("white", 30, 0, 0.2, 0.5),
          new THREE.RectAreaLight("white", 5, 2, 2),
          new THREE.HemisphereLight("skyblue", "brown"),
          new THREE.AmbientLight("pink"),
        ];
        const bare = new CeladonMaterial({ albedo: [0.7, 0.5, 0.3], ior: 1 });
        const matte = new THREE.MeshPhysicalMaterial({ color: bare.albedo, specularIntensity: 0 });
        const errors = {};
        for (const light of lights) {
          light.position.set(2, 2, 3);
          light.lookAt(0, 0, 0);
          light.castShadow = Boolean(light.shadow);
          const draw = (material) => kit.picture(kit.scene([Object.assign(ball, { material }), blocker, light], []));
          errors[light.type] = kit.error(await draw(bare), await draw(matte));
          if (!light.shadow) continue;
          const shadowed = await draw(bare);
          light.shadow.intensity = 0;
          errors[`${light.type} lacks its shadow`] = kit.error(shadowed, await draw(bare)) > 1 ? 0 : Infinity;
        }
        return errors;
      });
      // three.js takes a rectangle for a sphere of its form factor, which is darker. The viewer's tests have the exact value.
      for (const [light, error] of Object.entries(errors)) {
        assert.ok(error < (light === "RectAreaLight" ? 6 : 0.5), `${light}: ${error}`);
      }
    });

    test("an area light is mirrored as brightly as the coat reflects", async () => {
      const centre = await run(async ({ THREE, CeladonMaterial, ...kit }) => {
        const light = new THREE.RectAreaLight("white", 10, 4, 4).translateZ(5);
        const pixels = await kit.picture(
          kit.scene([kit.sphere(new CeladonMaterial({ albedo: 0, alpha: 0.01, ior: 2 })), light], []),
        );
        return pixels[4 * (32 * 64 + 32)];
      });
      assert.ok(Math.abs(centre / (10 / 9) - 1) < 0.03, `${centre}`);
    });

    test("a skinned mesh is shaded as its bones have turned it", async () => {
      const [same, moved] = await run(async ({ THREE, CeladonMaterial, ...kit }) => {
        const geometry = new THREE.TorusGeometry(0.7, 0.3, 24, 48);
        const each = (values) => Array(geometry.attributes.position.count).fill(values).flat();
        geometry.setAttribute("skinIndex", new THREE.Uint16BufferAttribute(each([0, 0, 0, 0]), 4));
        geometry.setAttribute("skinWeight", new THREE.Float32BufferAttribute(each([1, 0, 0, 0]), 4));
        const [material, bone] = [new CeladonMaterial({ transmittance: 0.7 }), new THREE.Bone()];
        const skinned = new THREE.SkinnedMesh(geometry, material).add(bone);
        skinned.bind(new THREE.Skeleton([bone]));
        bone.rotateY(0.8);
        const rigid = (turn) => kit.picture(kit.scene([new THREE.Mesh(geometry, material).rotateY(turn)]));
        const picture = await kit.picture(kit.scene([skinned]));
        return [kit.error(picture, await rigid(0.8)), kit.error(picture, await rigid(0))];
      });
      assert.ok(same < 0.1 && moved > 10, `${same} and ${moved}`);
    });

    test("a changed value, texture or stack gives what a new material would, and leaves a clone alone", async () => {
      const results = await run(async ({ THREE, CeladonMaterial, ...kit }) => {
        const flat = (...texel) =>
          Object.assign(new THREE.DataTexture(new Uint8Array(texel), 1, 1), { needsUpdate: true });
        const material = new CeladonMaterial();
        const [clone, scene] = [material.clone(), kit.scene([kit.sphere(material)])];
        const fresh = (parameters) => kit.picture(kit.scene([kit.sphere(new CeladonMaterial(parameters))]));
        const steps = [
          [() => material.albedo.setRGB(0.2, 0.6, 0.8), { albedo: [0.2, 0.6, 0.8] }],
          [() => Object.assign(material, { albedo: "#ff8040", ior: 0.8 }), { albedo: 0xff8040, ior: 0.8 }],
          [() => Object.assign(material, { albedo: flat(51, 102, 204, 255), ior: 1.5 }), { albedo: [0.2, 0.4, 0.8] }],
          [() => (material.albedo = flat(204, 102, 51, 255)), { albedo: [0.8, 0.4, 0.2] }],
          [
            () => (material.alpha = { texture: flat(0, 51, 0, 0), channel: "g", range: [0.1, 0.6] }),
            { albedo: [0.8, 0.4, 0.2], alpha: 0.2 },
          ],
          [
            () => Object.assign(material, { albedo: 0.3, coats: [{}, { ior: 2 }] }),
            { albedo: 0.3, coats: [{}, { ior: 2 }] },
          ],
          [() => (material.coats[0].weight = 0.5), { albedo: 0.3, coats: [{ weight: 0.5 }, { ior: 2 }] }],
          [() => (material.coats[1].ior = 1.7), { albedo: 0.3, coats: [{ weight: 0.5 }, { ior: 1.7 }] }],
          [() => Object.assign(material, { albedo: flat(51, 51, 51, 255), coats: [{}] }), { albedo: 0.2 }],
          [
            () => Object.assign(material, { albedo: 1, map: flat(0, 102, 0, 255), needsUpdate: true }),
            { albedo: [0, 0.4, 0] },
          ],
        ];
        const errors = [];
        for (const [change, parameters] of steps) {
          await kit.picture(scene);
          change();
          await kit.picture(scene);
          errors.push(kit.error(await kit.picture(scene), await fresh(parameters)));
        }
        const drawn = (own) => kit.picture(kit.scene([kit.sphere(own)]));
        return [
          ...errors,
          kit.error(await drawn(clone), await fresh({})),
          kit.error(await drawn(material.clone()), await kit.picture(scene)),
        ];
      });
      assert.ok(Math.max(...results) < 0.5, `${results}`);
    });

    test("it is tone-mapped as three.js's own matte is", async () => {
      const [ours, theirs, unmapped] = await run(async ({ THREE, CeladonMaterial, renderer, camera, ...kit }) => {
        const centre = (material, toneMapping) => {
          renderer.toneMapping = toneMapping;
          renderer.setRenderTarget(null);
          renderer.render(kit.scene([kit.sphere(material)], [[0, 0, 1, 3]]), camera);
          const context = new OffscreenCanvas(9, 9).getContext("2d");
          context.drawImage(renderer.domElement, 0, 0, 9, 9);
          return context.getImageData(4, 4, 1, 1).data[0];
        };
        const [bare, matte] = [
          new CeladonMaterial({ albedo: 1, ior: 1 }),
          new THREE.MeshPhysicalMaterial({ specularIntensity: 0 }),
        ];
        return [
          centre(bare, THREE.AgXToneMapping),
          centre(matte, THREE.AgXToneMapping),
          centre(bare, THREE.NoToneMapping),
        ];
      });
      assert.ok(Math.abs(ours - theirs) <= 1 && unmapped > ours + 20, `${ours}, ${theirs} and ${unmapped}`);
    });

    test("the loader keeps a mask's holes, and leaves glass to three.js", async () => {
      const { covers, error, glass } = await run(async (kit) => {
        const [ours, truth] = [await kit.picture(kit.scene([await kit.gltf("holes.glb")])), await kit.exr("holes.exr")];
        const covers = [ours, truth].map(
          (pixels) => pixels.reduce((sum, value, at) => sum + (at % 4 === 3 ? value : 0), 0) / 4096,
        );
        return {
          covers,
          error: kit.error(ours, truth),
          glass: (await kit.gltf("glass.glb")).children[0].material.transmission,
        };
      });
      assert.ok(Math.abs(covers[0] - covers[1]) < 0.02 && covers[0] < 0.4 && error < 1, `${covers} and ${error}`);
      assert.equal(glass, 1);
    });

    test("what cannot be shaded is refused by its cause", async () => {
      const refuse = (kit, parameters) => new kit.CeladonMaterial(parameters).customProgramCacheKey();
      await assert.rejects(run(refuse, { coats: [] }), /one to four/);
      await assert.rejects(run(refuse, { coats: Array(5).fill({}) }), /5 coats/);
      await assert.rejects(run(refuse, { alpha: { attribute: "a", channel: "x" } }), /r, g, b or a/);
    });
  });
}
