// The site, driven as a user drives it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { PNG } from "pngjs";

import { celadon, error, fragment, launch, openTab, read, serve, SITE, write } from "./support.js";

const [browser, { site, asked }] = [await launch(), await serve()];

const QUIET = '[scene]\nlighting = "local"\nenv = "white"\nground = "none"\nsize = [48, 48]\n';
const BALL = `${QUIET}shape = "sphere"\n`;
write("pot.obj", "mtllib pot.mtl\nusemtl clay\nv -1 -1 0\nv 1 -1 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1");
write("pot.mtl", "newmtl clay\nKd 1 1 1\nmap_Kd red.png");
write("red.png", PNG.sync.write({ width: 1, height: 1, data: Buffer.from([200, 20, 20, 255]) }));

const middle = (name) => {
  const { data, width, height } = PNG.sync.read(read(name));
  return [...data.subarray(4 * (width * (height >> 1) + (width >> 1)))].slice(0, 3);
};
const isRed = ([red, green]) => red > green + 60;

test("a first visit fetches little, and only from its own folder", async (t) => {
  const tab = await openTab(t, browser);
  await tab.page.goto(site);
  await tab.until((now) => now.picture === "shown" || now.picture === "refined");
  assert.ok(asked.every((path) => path.startsWith("/some/path/")), `${asked}`);
  const files = asked.map((path) => readFileSync(join(SITE, path.endsWith("/") ? "index.html" : basename(path))));
  const [plain, packed] = [files, files.map((own) => gzipSync(own))].map((all) => Buffer.concat(all).length / 1e6);
  t.diagnostic(`${plain.toFixed(1)} MB, and ${packed.toFixed(1)} MB gzipped`);
  assert.ok(plain < 20 && packed < 6);
});

test("files are dropped together, edited, restored after a reload, and saved", async (t) => {
  const tab = await openTab(t, browser);
  await tab.visit(site + fragment(BALL));
  await tab.drop("red.png", "pot.mtl", "pot.obj");
  await tab.until((now) => now.title.startsWith("pot.obj") && now.picture === "refined");
  await tab.download("dropped.png", "Control+r", "Enter");
  assert.ok(isRed(middle("dropped.png")));

  await tab.pick("Control+l", write("coat.toml", "[[coat]]\nior = 1.875"));
  await tab.until((now) => now.title.includes("*"));
  await tab.press("Control+b", ..."mine", "Enter");
  await tab.until((now) => now.said.includes("mine.toml"));

  await tab.visit(site + fragment(BALL));
  await tab.press("Enter");
  await tab.until((now) => now.title.startsWith("pot.obj *"));
  assert.equal(await tab.download("saved.toml", "Control+s"), "pot.toml");
  assert.match(read("saved.toml").toString(), /ior = 1.875[^]*mesh = "pot.obj"/);
  assert.equal(await tab.download("saved.glb", "Control+g"), "pot.glazed.glb");
  ["toml", "glb"].forEach((kind) => celadon(`render saved.${kind} --env white --size 48x48 -o ${kind}.png`));
  assert.ok(isRed(middle("toml.png")) && Math.abs(middle("toml.png")[0] - middle("glb.png")[0]) < 3);

  await tab.drop(write("uses.toml", `[[zone]]\nmaterial = "mine"\n${BALL}`));
  await tab.until((now) => now.title.startsWith("sphere, uses.toml"));
});

test("a copied link opens to the same picture, after a finger has turned it", async (t) => {
  const tab = await openTab(t, browser, { hasTouch: true, deviceScaleFactor: 1.5 });
  const lamp = '[[light]]\nkind = "point"\nposition = [1, 2, 3]\nintensity = 30\n';
  await tab.visit(site + fragment(`base.albedo = [0.1, 0.2, 0.7]\n${lamp}${QUIET}shape = "mug"`, { model: "gltf" }));
  await tab.download("first.png", "F12");
  const touch = await tab.page.context().newCDPSession(tab.page);
  for (const [type, x] of [["touchStart", 150], ["touchMove", 200], ["touchMove", 300], ["touchEnd"]]) {
    await touch.send("Input.dispatchTouchEvent", { type, touchPoints: x ? [{ x, y: 160 }] : [] });
    await tab.press("Shift");
  }
  await tab.download("turned.png", "F12");
  await tab.press("Control+Shift+l");
  await tab.until((now) => now.said.includes("Copied a link"));
  const link = await tab.page.evaluate(() => navigator.clipboard.readText());

  const other = await openTab(t, browser, { deviceScaleFactor: 1.5 });
  await other.visit(link);
  await other.download("linked.png", "F12");
  assert.equal(PNG.sync.read(read("linked.png")).width, 630);
  assert.ok(error("first.png", "turned.png") > 2 && error("linked.png", "turned.png") < 0.05);

  await other.page.setViewportSize({ width: 300, height: 320 });
  await other.until(async () => (await other.download("narrow.png", "F12"), PNG.sync.read(read("narrow.png")).width === 450));
});

test("what a link brings is saved as the user's own, and a picture of theirs can go on it", async (t) => {
  const tab = await openTab(t, browser);
  await tab.visit(`${site}?src=/scratch/pot.obj${fragment(QUIET)}`);
  await tab.pick("Control+l", "red.png", write("red.toml", '[[coat]]\ntransmittance = { texture = "red.png" }'));
  await tab.until((now) => now.title.includes("*"));
  assert.equal(await tab.download("own.toml", "Control+s"), "pot.toml");
  assert.match(read("own.toml").toString(), /texture = "red.png"/);
  celadon("render own.toml -o own.png");
  // Light crosses the red coat twice, which leaves it dark. Without that coat the pot is green.
  const [red, green] = middle("own.png");
  assert.ok(red > 2 * green);
});

test("a picker that the browser refuses as too late is offered again, and can be declined", async (t) => {
  const tab = await openTab(t, browser);
  await tab.visit(site + fragment(BALL));
  const refuseOnce = () => {
    const picker = document.querySelector("#picker");
    picker.showPicker = () => {
      delete picker.showPicker;
      throw new DOMException("it is too long since the key was pressed", "NotAllowedError");
    };
  };
  await tab.page.evaluate(refuseOnce);
  await tab.pick("Control+o", "pot.obj");
  await tab.until((now) => now.title.startsWith("pot.obj"));

  await tab.page.evaluate(refuseOnce);
  await tab.press("Control+o");
  await tab.page.getByText("Choose files").waitFor();
  await tab.press("Escape");
  await tab.page.getByText("Choose files").waitFor({ state: "hidden" });
  await tab.pick("Control+o", write("other.obj", read("pot.obj")));
  await tab.until((now) => now.title.startsWith("other.obj"));
});

test("a link names a foreign host first, reads nothing of the user's, and says what is wrong with it", async (t) => {
  const [tab, foreign] = [await openTab(t, browser), await serve({ "Access-Control-Allow-Origin": "*" })];
  await tab.visit(site + fragment(BALL));
  await tab.drop("pot.obj", "pot.mtl", "red.png");
  await tab.until((now) => now.title.startsWith("pot.obj"));

  write("prying.obj", read("pot.obj").toString().replace("pot.mtl", "/files/pot.mtl"));
  await tab.page.goto(`${site}?src=${foreign.origin}/scratch/prying.obj${fragment(QUIET)}`);
  assert.ok((await tab.page.locator("dialog[open]").textContent()).includes(new URL(foreign.origin).host));
  assert.deepEqual(foreign.asked, []);
  await tab.page.getByText("Fetch it").click();
  const { said } = await tab.until((now) => now.title.startsWith("prying.obj"));
  assert.match(said, /pot.mtl.*no such file/);

  for (const [address, cause] of [
    [`?src=/scratch/<b>lost.glb${fragment(BALL)}`, /<b>lost.glb: its server answers 404/],
    [`?src=file:///a.obj${fragment(BALL)}`, /no plain web address/],
    [fragment('base.albedo = { texture = "/files/red.png" }'), /not built in/],
  ]) {
    await tab.page.goto("about:blank");
    await tab.page.goto(site + address);
    await tab.until((now) => cause.test(now.said));
  }
});

test("a lost device recovers, and a file that is too large is refused by its size", async (t) => {
  const tab = await openTab(t, browser);
  await tab.visit(site + fragment(`base.albedo = [0.8, 0.02, 0.02]\n${BALL}`));
  await tab.page.workers()[0].evaluate(() => {
    const { createCommandEncoder } = GPUDevice.prototype;
    GPUDevice.prototype.createCommandEncoder = function (...given) {
      Object.assign(GPUDevice.prototype, { createCommandEncoder });
      this.destroy();
      return createCommandEncoder.apply(this, given);
    };
  });
  await tab.press("f");
  await tab.until((now) => now.said.includes("working again") && now.picture === "refined");
  await tab.download("again.png", "F12");
  assert.ok(isRed(middle("again.png")));

  await tab.page.evaluate(() => {
    const [dataTransfer, part] = [new DataTransfer(), new Blob([new Uint8Array(2 ** 20)])];
    dataTransfer.items.add(new File(Array(600).fill(part), "huge.obj"));
    dispatchEvent(new DragEvent("drop", { dataTransfer }));
  });
  await tab.until((now) => /huge.obj: it has 629145600 bytes/.test(now.said));
});

test("a browser with no WebGPU gets a picture and an explanation", async (t) => {
  const { page, until } = await openTab(t, browser);
  await page.addInitScript(() => delete Navigator.prototype.gpu);
  await page.goto(site);
  await until((now) => /needs WebGPU/.test(now.notice));
  assert.ok(await page.locator("#notice img").evaluate((image) => image.decode().then(() => image.naturalWidth > 100)));
});
