// What `celadon convert` writes, before Khronos's validator and our own schema.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import Ajv from "ajv/dist/2020.js";
import validator from "gltf-validator";

import { celadon, PACKAGE, scratch, write } from "./support/browser.js";
import { ball, MATERIALS } from "./support/fixtures.js";

const EXTENSION = "CELADON_materials_coats";
const conforms = new Ajv({ allErrors: true }).compile(
  JSON.parse(readFileSync(join(PACKAGE, `../../docs/${EXTENSION}.schema.json`))),
);
const read = (name) => readFileSync(join(scratch, name));

ball("ball.obj", 16);
write("painted.obj", "v 0 0 0 1 0 0\nv 1 0 0 0 1 0\nv 0 1 0 0 0 1\nf 1 2 3");
const FINE = `[base]\nalbedo = { pattern = "mottle", scale = 0.1 }\nnormal = { pattern = "ripple", scale = 0.1 }
  [[coat]]\ntransmittance = 0.8\npooling = 1\nroughness = { pattern = "streaks", scale = 0.1, seed = 3 }`;
const REST = `blend = "mask"\n[base]\ncolor = 0.4\ncolor_under = [{ ior = 1.2 }]\nemission = [3, 0, 0]\nocclusion = 0.5
  transmission = 0.5\nopacity = { texture = "waves.bmp", uv_set = 1 }\n[[coat]]\nmuted = true\n[[coat]]\nior = 0.7\nweight = 0.5`;

/** A glTF that has to be unwrapped, and has neither normals nor UVs. */
function unwrappable() {
  celadon("convert ball.obj --albedo 0.5 -o bare.gltf");
  const document = JSON.parse(read("bare.gltf"));
  const [primitive] = document.meshes[0].primitives;
  primitive.attributes = { POSITION: primitive.attributes.POSITION };
  return write("bare.gltf", JSON.stringify(document));
}

/** A valid glTF, made as faulty as exporters make them. */
function faulty() {
  celadon("convert --shape tile -o faulty.gltf");
  const document = JSON.parse(read("faulty.gltf"));
  document.accessors[0].max = [0, 0, 0];
  document.accessors.push({ byteOffset: 0, componentType: 5126, type: "SCALAR", count: 1 });
  return write("faulty.gltf", JSON.stringify(document));
}

const CASES = [
  ...Object.values(MATERIALS).map((text, number) => `--shape tile ${write(`${number}.toml`, text)}`),
  ...["--shape tile", "ball.obj"].flatMap((mesh) => [
    `${mesh} ${write("fine.toml", FINE)}`,
    `${mesh} ${write("rest.toml", REST)}`,
  ]),
  "ball.obj --material fine.toml --bake-format webp --bake-size 32 --prune",
  `ball.obj --material ${write("brushed.toml", "[[coat]]\nanisotropy = 0.5")}`,
  `${unwrappable()} --material fine.toml --prune`,
  "painted.obj --coat amber-varnish --up z",
  `${faulty()} --up z`,
];

for (const [number, words] of CASES.entries()) {
  test(`convert ${words}`, async () => {
    // The second is made from the first, so that it has a glTF to keep.
    celadon(`convert ${words} -o ${number}.gltf`);
    celadon(`convert ${number}.gltf --ior 1.7 -o ${number}.glb`);
    for (const name of [`${number}.gltf`, `${number}.glb`]) {
      const { issues } = await validator.validateBytes(new Uint8Array(read(name)));
      // Those are its errors and its warnings.
      assert.deepEqual(
        issues.messages.filter((message) => message.severity <= 1),
        [],
        name,
      );
    }
    const extension = JSON.parse(read(`${number}.gltf`)).materials[0].extensions[EXTENSION];
    assert.ok(conforms(extension), JSON.stringify(conforms.errors));
  });
}

test("the validator and the schema do refuse what is wrong", async () => {
  assert.ok((await validator.validateBytes(new Uint8Array(read("faulty.gltf")))).issues.numErrors > 0);
  for (const coats of [
    [{}, {}, {}, {}, {}],
    [{ ior: 9 }],
    [{ alpha: 0.1, roughness: 0.1 }],
    [{ pooling: { index: 0 } }],
    [{ weight: {} }],
  ]) {
    assert.ok(!conforms({ coats }), JSON.stringify(coats));
  }
});

test("the page's example conforms", () => {
  const [, example] = /```json\n(.*?)```/s.exec(readFileSync(join(PACKAGE, "../../docs/gltf.md"), "utf8"));
  assert.ok(conforms(JSON.parse(example)), JSON.stringify(conforms.errors));
});
