// The example page, and the README's example in a project of its own with the packed file.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { createServer } from "vite";

import { celadon, launch, newPage, PACKAGE, scratch } from "./support/browser.js";

const browser = await launch();
after(() => browser.close());

/** Serves a folder as `vite` does, and gives a page and the address. */
async function serve(t, root) {
  const server = await createServer({
    root,
    cacheDir: join(scratch, "vite"),
    logLevel: "error",
    server: { port: 0, watch: null },
  });
  await server.listen();
  const { page, complaints } = await newPage(browser, { width: 640, height: 480 });
  t.after(() => page.close().then(() => server.close()));
  return { page, complaints, address: server.resolvedUrls.local[0] };
}

/** Waits until the colours on the screen at these points are as wanted. */
async function waitForColors({ page, complaints }, points, areWanted) {
  const read = async ([file, points]) => {
    const context = new OffscreenCanvas(innerWidth, innerHeight).getContext("2d", { willReadFrequently: true });
    context.drawImage(await createImageBitmap(new Blob([new Uint8Array(file)])), 0, 0);
    return points.map(([x, y]) => [...context.getImageData(x, y, 1, 1).data]);
  };
  let colors;
  for (let tries = 0; tries < 150 && complaints.length === 0; tries++) {
    colors = await page.evaluate(read, [[...(await page.screenshot({ timeout: 0 }))], points]);
    if (colors.every(areWanted)) return;
    await page.waitForTimeout(400);
  }
  assert.fail(`${JSON.stringify(colors)} ${complaints}`);
}

const isGreen = ([red, green, blue]) => green > red + 10 && green > blue;
const isRed = ([red, green]) => red > green + 30;

test("both sides of the example page follow its controls, in both renderers", async (t) => {
  const served = await serve(t, join(PACKAGE, "example"));
  const vases = [
    [150, 225],
    [470, 225],
  ];
  for (const query of ["", "?webgpu"]) {
    await served.page.goto(served.address + query, { timeout: 0 });
    await waitForColors(served, vases, isGreen);
    await served.page.fill("[name=tint]", "#f0b0a0");
    await waitForColors(served, vases, isRed);
  }
});

test("the packed file installs into an empty project, and runs the README's example", async (t) => {
  const project = join(scratch, "project");
  mkdirSync(project);
  const readme = readFileSync(join(PACKAGE, "README.md"), "utf8");
  const npm = (words, cwd) =>
    execFileSync("npm", words.split(" "), { cwd, stdio: "pipe", shell: process.platform === "win32" });
  npm(`pack --ignore-scripts --pack-destination ${project}`, PACKAGE);
  writeFileSync(join(project, "package.json"), "{}");
  npm(/^npm (install .*)$/m.exec(readme)[1], project);
  writeFileSync(join(project, "index.html"), /```html\n(.*?)```/s.exec(readme)[1]);
  const served = await serve(t, project);
  await served.page.goto(served.address);
  await waitForColors(served, [[320, 250]], isGreen);

  celadon("convert --shape sphere --material red-lacquer -o project/jar.glb");
  const loading = /```js\n(.*?)```/s.exec(readme)[1];
  const page = readFileSync(join(project, "index.html"), "utf8").replace(/^.*scene\.add\(new THREE\.Mesh.*$/m, loading);
  writeFileSync(join(project, "index.html"), page);
  const again = await serve(t, project);
  await again.page.goto(again.address);
  await waitForColors(again, [[320, 250]], isRed);

  const [tag, importMap] = [...readme.match(/## One tag[^#]*/)[0].matchAll(/```html\n(.*?)```/gs)].map((own) => own[1]);
  writeFileSync(join(project, "index.html"), tag);
  const bundled = await serve(t, project);
  await bundled.page.goto(bundled.address);
  await waitForColors(bundled, [[320, 280]], isRed);

  const plain = await newPage(browser, { width: 640, height: 480 });
  t.after(() => plain.page.close());
  writeFileSync(join(project, "plain.html"), tag.replace("<script", `${importMap}<script`));
  await plain.page.route("**/*", (route) => route.fulfill({ path: join(project, new URL(route.request().url()).pathname) }));
  await plain.page.goto("http://localhost/plain.html");
  await waitForColors(plain, [[320, 280]], isRed);
});
