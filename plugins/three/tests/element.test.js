// `<celadon-viewer>`, through a plain import map.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { celadon, launch, openPage, scratch, write } from "./support/browser.js";
import { environment, picture } from "./support/fixtures.js";

const SIZE = 160;
const browser = await launch();
after(() => browser.close());

const GLAZE = "--shape sphere --albedo 0.8 --transmittance 0.7,0.9,0.8 --alpha 0.1";
celadon(`convert ${GLAZE} -o ball.glb`);
celadon("convert --shape mug --material cobalt -o mug.glb");
picture("poster.bmp", () => [1, 0, 1], 4);

/** A page with one element, a way to set its attributes and wait for what comes of that, and a way to see it. */
async function open(t) {
  const { page, complaints } = await openPage(browser, { width: SIZE, height: SIZE });
  t.after(() => page.close());
  await page.evaluate(async () => {
    await import("/dist/element.js");
    document.body.style.margin = 0;
    document.body.append(Object.assign(document.createElement("celadon-viewer"), { style: "aspect-ratio: 1" }));
  });
  const viewer = page.locator("celadon-viewer");
  const set = (attributes) =>
    viewer.evaluate((element, attributes) => {
      Object.assign(element, attributes);
      return new Promise((resolve) => (element.onload = element.onerror = (event) => resolve(event.message ?? "shown")));
    }, attributes);
  const decode = async (file) => {
    const context = new OffscreenCanvas(innerWidth, innerHeight).getContext("2d", { willReadFrequently: true });
    context.drawImage(await createImageBitmap(new Blob([new Uint8Array(file)])), 0, 0);
    return [...context.getImageData(0, 0, innerWidth, innerHeight).data];
  };
  const see = async (name) => {
    await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
    return page.evaluate(decode, [...(name ? readFileSync(join(scratch, name)) : await page.screenshot({ timeout: 0 }))]);
  };
  return { page, complaints, viewer, set, see };
}

/** The mean difference in steps of a byte, over the pixels that the truth covers. */
function difference(ours, truth) {
  const covered = truth.map((_, at) => at).filter((at) => at % 4 < 3 && truth[at | 3] === 255);
  assert.ok(covered.length > 3000);
  return covered.reduce((sum, at) => sum + Math.abs(ours[at] - truth[at]), 0) / covered.length;
}

const at = (pixels, x, y) => pixels.slice(4 * (SIZE * Math.floor(y * SIZE) + Math.floor(x * SIZE))).slice(0, 3);
const render = (words, name) => (celadon(`render ${words} --background transparent --size ${SIZE}x${SIZE} -o ${name}`), name);

test("it shows what the viewer does, in the studio, in an environment, and by a file's own camera and lamps", async (t) => {
  const { complaints, set, see } = await open(t);
  const file = environment("sun.hdr", (x, y, z) => Array(3).fill(x + y + z > 1.73 ? 300 : 0.3 + 0.2 * y));
  celadon(`convert ${GLAZE} --light kind='point',position=[20,20,30],intensity=1e6 -o staged.gltf`);
  const staged = JSON.parse(readFileSync(join(scratch, "staged.gltf")));
  staged.cameras = [{ type: "perspective", perspective: { yfov: 0.5, znear: 0.1 } }];
  staged.scenes[0].nodes.push(staged.nodes.push({ camera: 0, translation: [0.4, 0, 5] }) - 1);
  write("staged.gltf", JSON.stringify(staged));
  for (const [src, env, words, limit] of [
    ["ball.glb", null, "", 3],
    ["ball.glb", `/scratch/${file}`, `--env ${file}`, 3],
    ["staged.gltf", null, "--lamps file --camera 0", 3],
  ]) {
    assert.equal(await set({ src: `/scratch/${src}`, env }), "shown");
    const off = difference(await see(), await see(render(`${src} ${words}`, "truth.png")));
    t.diagnostic(`${src} ${words}: ${off.toFixed(2)} steps`);
    assert.ok(off < limit, `${src} ${words}: ${off}`);
  }
  assert.deepEqual(complaints, []);
});

test("it has a shadow that fades, and follows the mouse, a finger and the keyboard", async (t) => {
  const { page, complaints, viewer, set, see } = await open(t);
  await set({ src: "/scratch/mug.glb", alt: "A <b>blue</b> mug" });
  assert.equal(await page.getByRole("img", { name: "A <b>blue</b> mug" }).count(), 1);
  const first = await see();
  const isShadow = (at) => first[at] < 235 && first[at] === first[at + 2];
  assert.ok(first.filter((_, at) => at % 4 === 0 && isShadow(at)).length > 200);
  const edge = Array.from({ length: 20 }, (_, step) => [at(first, 0, step / 20), at(first, step / 20, 0.999)]);
  assert.ok(Math.min(...edge.flat(2)) >= 254);

  const touch = await page.context().newCDPSession(page);
  const moves = {
    mouse: async () => (await page.mouse.move(40, 80), await page.mouse.down(), await page.mouse.move(70, 80), page.mouse.up()),
    key: () => page.keyboard.press("ArrowLeft"),
    zoom: () => page.keyboard.press("+"),
    async finger() {
      for (const [type, x] of [["touchStart", 40], ["touchMove", 60], ["touchMove", 90], ["touchEnd"]]) {
        await touch.send("Input.dispatchTouchEvent", { type, touchPoints: x ? [{ x, y: 80 }] : [] });
      }
    },
  };
  await viewer.locator("canvas").focus();
  await page.keyboard.press("Home");
  const home = await see();
  for (const [name, move] of Object.entries(moves)) {
    await move();
    assert.ok(difference(await see(), home) > 1, name);
    await page.keyboard.press("Home");
    assert.ok(difference(await see(), home) < 0.05, name);
  }
  assert.deepEqual(complaints, []);
});

test("the poster stands until the piece is shown, and stays with a message where it cannot be", async (t) => {
  const { page, viewer, set, see } = await open(t);
  const isPoster = async () => String(at(await see(), 0.5, 0.1)) === "255,0,255";
  write("text.glb", "<b>no</b>");
  for (const [src, cause] of [
    ["<i>lost.glb", /^\/scratch\/<i>lost.glb: its server answers 404/],
    ["text.glb", /text.glb: this is no glTF/],
  ]) {
    assert.match(await set({ poster: "/scratch/poster.bmp", src: `/scratch/${src}` }), cause);
    assert.match(await viewer.getByRole("alert").textContent(), cause);
  }
  let release;
  await page.route("**/ball.glb", (route) => (release = () => route.fallback()));
  const shown = set({ src: "/scratch/ball.glb" });
  while (!release) await page.waitForTimeout(20);
  assert.ok((await isPoster()) && !(await viewer.getByRole("alert").isVisible()));
  await release();
  assert.ok((await shown) === "shown" && !(await isPoster()));

  await page.evaluate(() => (HTMLCanvasElement.prototype.getContext = () => null));
  assert.match(await set({ src: "/scratch/mug.glb" }), /no WebGL 2/);
});
