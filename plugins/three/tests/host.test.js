// Where three.js and the libraries around it have their own ways with a material.

import assert from "node:assert/strict";
import { after, describe, test } from "node:test";

import { BACKENDS, launch, openKit } from "./support/browser.js";

const browser = await launch();
after(() => browser.close());

for (const backend of BACKENDS) {
  const run = await openKit(browser, backend);
  describe(backend, () => {
    test("more maps than a shader may bind take at most sixteen textures, and keep their values", async () => {
      const { error, changed, bound } = await run(async ({ THREE, CeladonMaterial, ...kit }) => {
        const gl = WebGL2RenderingContext.prototype;
        const [link, programs] = [gl.linkProgram, []];
        gl.linkProgram = function (program) {
          programs.push([this, program]);
          link.call(this, program);
        };
        const waves = (seed, options) => {
          const data = Uint8Array.from({ length: 4 * 16 * 16 }, (_, at) => 128 + 120 * Math.sin(seed + (at >> 2) * 0.23));
          const filters = { magFilter: THREE.LinearFilter, minFilter: THREE.LinearFilter, needsUpdate: true };
          return Object.assign(new THREE.DataTexture(data, 16, 16), filters, options);
        };
        const repeat = new THREE.Vector2(1.7, 1.4);
        const kinds = [
          { colorSpace: THREE.SRGBColorSpace, wrapS: THREE.RepeatWrapping, repeat },
          { wrapS: THREE.MirroredRepeatWrapping, wrapT: THREE.RepeatWrapping, repeat },
          { repeat },
        ];
        // Thirteen maps of three textures, or of thirteen. Two maps of the index take the route that solves nothing.
        const make = (texture) => {
          const coat = () => ({
            ior: { texture: texture(1), range: [1.3, 1.8] },
            alpha: { texture: texture(2), range: [0.2, 0.5] },
            transmittance: { texture: texture(0), range: [0.5, 1] },
          });
          return new CeladonMaterial({ albedo: texture(0), coats: [coat(), coat(), coat(), coat()] });
        };
        const three = kinds.map((options, kind) => waves(kind, options));
        const [few, many] = [make((kind) => three[kind]), make((kind) => waves(kind, kinds[kind]))];
        const draw = (material) => kit.picture(kit.scene([kit.sphere(material)]), 32);
        const [truth, ours] = [await draw(few), await draw(many)];
        const last = many.coats[3].transmittance.texture;
        last.image.data.fill(0);
        last.needsUpdate = true;
        const changed = kit.error(await draw(many), ours);
        gl.linkProgram = link;
        const samplers = ([context, program]) => {
          const types = [context.SAMPLER_2D, context.SAMPLER_3D, context.SAMPLER_2D_ARRAY];
          const length = context.getProgramParameter(program, context.ACTIVE_UNIFORMS);
          return Array.from({ length }, (_, at) => context.getActiveUniform(program, at)).filter((own) =>
            types.includes(own.type),
          ).length;
        };
        return { error: kit.error(ours, truth), changed, bound: Math.max(0, ...programs.map(samplers)) };
      });
      // WebGPU itself refuses a shader that is over its limit.
      assert.ok(error < 0.3 && changed > 10 && bound <= 11, JSON.stringify({ error, changed, bound }));
    });

    if (backend === "fallback") return;

    test("a worker's table gives the picture that the main thread's gives at once, and a stand-in shows meanwhile", async () => {
      const errors = await run(async ({ CeladonMaterial, ...kit }) => {
        const coats = (weight) => [{ weight, transmittance: [0.9, 0.5, 0.5] }, { ior: 1.9 }];
        const [later, now] = [true, false].map((solveInWorker) => new CeladonMaterial({ solveInWorker }));
        const draw = (material) => kit.picture(kit.scene([kit.sphere(material)]), 32);
        const seen = [];
        for (const weight of [0.7, 0.2]) {
          const solved = new Promise((resolve) => later.addEventListener("solved", resolve));
          [later.coats, now.coats] = [coats(weight), coats(weight)];
          const waiting = await draw(later);
          await solved;
          [later.needsUpdate, now.needsUpdate] = [true, true];
          const [arrived, truth] = [await draw(later), await draw(now)];
          seen.push(kit.error(waiting, truth), kit.error(arrived, truth));
        }
        return seen;
      });
      const [standIn, first, stale, second] = errors;
      assert.ok(standIn > 0.01 && standIn < 15 && stale > 1 && first + second < 0.001, String(errors));
    });

    test("gltfColor gives the colour that three.js's own material shows under even light", async () => {
      const [theirs, ours, without] = await run(async ({ THREE, CeladonMaterial, ...kit }) => {
        const glaze = (gltfColor) => new CeladonMaterial({ albedo: 0.6, apparent: true, gltfColor, alpha: 0.25 });
        const plain = new THREE.MeshStandardMaterial({ color: new THREE.Color(0.6, 0.6, 0.6), roughness: 0.5 });
        const means = [];
        for (const material of [plain, glaze(true), glaze(false)]) {
          means.push(kit.mean(await kit.picture(kit.scene([kit.sphere(material), new THREE.AmbientLight()], []), 32)));
        }
        return means;
      });
      assert.ok(Math.abs(ours / theirs - 1) < 0.03 && without / theirs > 1.06, String([theirs, ours, without]));
    });

    test("a colour that is set through three.js or a library means what it does in the constructor", async () => {
      const seen = await run(({ THREE, CeladonMaterial }) => {
        const [material, texture] = [new CeladonMaterial(), new THREE.Texture()];
        // This is what React Three Fiber does with albedo={0.8}.
        const grey = material.albedo.set(0.8).toArray();
        material.setValues({ albedo: 0.25, transmittance: [0.5, 0.75, 1], opacity: 0.5 });
        const values = [...material.albedo, ...material.transmittance, material.opacity];
        material.setValues({ albedo: texture });
        return [grey, values, material.albedo === texture, material.transmittance.set(0xff0000).toArray()];
      });
      assert.deepEqual(seen, [[0.8, 0.8, 0.8], [0.25, 0.25, 0.25, 0.5, 0.75, 1, 0.5], true, [1, 0, 0]]);
    });

    test("a normal map leans as three.js's own does, on every side and with or without tangents", async () => {
      const errors = await run(async ({ THREE, CeladonMaterial, ...kit }) => {
        const map = Object.assign(new THREE.DataTexture(Uint8Array.of(170, 190, 230, 255)), { needsUpdate: true });
        const errors = {};
        for (const side of ["FrontSide", "BackSide", "DoubleSide"]) {
          for (const hasTangents of [false, true]) {
            const geometry = new THREE.PlaneGeometry(2, 2).rotateY(side === "FrontSide" ? 0 : Math.PI);
            if (hasTangents) geometry.computeTangents();
            const draw = (own) => {
              const material = new CeladonMaterial({ side: THREE[side], ...own });
              return kit.picture(kit.scene([new THREE.Mesh(geometry, material)], [[1, 2, 3, 3]]), 16);
            };
            errors[`${side}, ${hasTangents}`] = kit.error(await draw({ baseNormal: map }), await draw({ normalMap: map }));
          }
        }
        return errors;
      });
      assert.ok(Math.max(...Object.values(errors)) < 0.5, JSON.stringify(errors));
    });

    test("an attribute that one geometry lacks counts as 1, whatever was drawn before", async () => {
      const errors = await run(async ({ THREE, CeladonMaterial, isNodes, ...kit }) => {
        const material = new CeladonMaterial({ albedo: { attribute: "paint" } });
        const [bare, painted] = [kit.sphere(material), kit.sphere(material)];
        const grey = new Float32Array(4 * painted.geometry.attributes.position.count).fill(0.25);
        painted.geometry.setAttribute("paint", new THREE.BufferAttribute(grey, 4));
        const draw = (mesh) => kit.picture(kit.scene([mesh]), 16);
        const plain = (albedo) => draw(kit.sphere(new CeladonMaterial({ albedo })));
        await draw(bare);
        for (let place = 0; place < 16 && !isNodes; place++) kit.renderer.getContext().vertexAttrib4f(place, 0, 0, 0, 0);
        return [kit.error(await draw(bare), await plain(1)), kit.error(await draw(painted), await plain(0.25))];
      });
      assert.ok(Math.max(...errors) < 0.1, `${errors}`);
    });

    test("JSON holds the coats and their maps, and three.js's loader reads them back", async () => {
      const [error, textures] = await run(async ({ THREE, CeladonMaterial, ...kit }) => {
        const data = Uint8Array.of(250, 40, 90, 255, 30, 220, 200, 255);
        const texture = Object.assign(new THREE.DataTexture(data, 2, 1), { needsUpdate: true });
        const coats = [{ ior: { texture, channel: "g", range: [1.2, 1.9] }, transmittance: "#c0e0d0" }];
        const ball = kit.sphere(new CeladonMaterial({ albedo: texture, apparent: true, scattering: "single", coats }));
        const read = new THREE.ObjectLoader().parse(JSON.parse(JSON.stringify(ball)));
        const draw = (mesh) => kit.picture(kit.scene([mesh]), 16);
        return [kit.error(await draw(read), await draw(ball)), ball.material.toJSON().textures.length];
      });
      assert.ok(error < 0.01 && textures === 1, `${error}, ${textures}`);
    });

    if (backend === "webgl") return;

    test("a pass's own indirect light takes the place of the scene's", async () => {
      const errors = await run(async ({ THREE, CeladonMaterial, ...kit }) => {
        const { context, vec4 } = await import("three/tsl");
        const draw = (ambient) => {
          const ball = kit.sphere(new CeladonMaterial({ albedo: 0.1, ior: 2 }));
          return kit.picture(kit.scene([ball, new THREE.AmbientLight("white", ambient)], []), 16);
        };
        const [truth, own] = [await draw(Math.PI), kit.renderer.contextNode];
        kit.renderer.contextNode = context({ indirectDiffuse: vec4(Math.PI, Math.PI, Math.PI, 1), indirectSpecular: vec4(1) });
        const given = [await draw(0), await draw(9)];
        kit.renderer.contextNode = own;
        return given.map((picture) => kit.error(picture, truth));
      });
      assert.ok(Math.max(...errors) < 0.1, `${errors}`);
    });
  });
}
