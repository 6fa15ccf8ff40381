// Headless Chromium on SwiftShader, the site below a path of its own, and the desktop viewer to compare it with.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { basename, extname, join } from "node:path";
import { after } from "node:test";
import { deflateRawSync } from "node:zlib";

import { chromium } from "playwright-core";
import { PNG } from "pngjs";

import { launchOptions, scratch, TARGET } from "../../plugins/three/tests/support/machine.js";

export { celadon, scratch, write } from "../../plugins/three/tests/support/machine.js";

export const SITE = process.env.CELADON_SITE ?? join(TARGET, "web");
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".wasm": "application/wasm" };
/** SwiftShader takes minutes over the tracer's shaders on a busy machine. */
const PATIENCE = 900_000;

export const read = (name) => readFileSync(join(scratch, name));

/** Serves the site at /some/path/ and the scratch folder at /scratch/, on loopback. It lists what it was asked for. */
export async function serve(headers = {}) {
  const asked = [];
  const server = createServer((request, response) => {
    const path = new URL(request.url, "http://localhost").pathname;
    const file = join(path.startsWith("/scratch/") ? scratch : SITE, path.endsWith("/") ? "index.html" : basename(path));
    asked.push(path);
    response.writeHead(existsSync(file) ? 200 : 404, { ...headers, "Content-Type": TYPES[extname(file)] ?? "" });
    response.end(existsSync(file) ? readFileSync(file) : "");
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  server.unref();
  const origin = `http://127.0.0.1:${server.address().port}`;
  return { origin, site: `${origin}/some/path/`, asked };
}

export async function launch() {
  const browser = await chromium.launch(launchOptions());
  after(() => browser.close());
  return browser;
}

/** The fragment of a link to this material file. */
export const fragment = (file, model = {}) => `#v1=${deflateRawSync(JSON.stringify({ file, model })).toString("base64url")}`;

/** A tab with storage of its own, and ways to do what a user does. Whatever goes wrong in it ends the wait at once. */
export async function openTab(t, browser, options = {}) {
  const permissions = ["clipboard-read", "clipboard-write"];
  const context = await browser.newContext({ viewport: { width: 420, height: 320 }, permissions, ...options });
  t.after(() => context.close());
  context.setDefaultTimeout(PATIENCE);
  const page = await context.newPage();
  const state = () => {
    const text = (selector) => document.querySelector(selector).textContent;
    const { picture } = document.querySelector("canvas").dataset;
    return { picture, title: document.title, said: text("#said"), notice: text("#notice p") };
  };
  const tab = {
    page,
    /** Waits until the page's state passes a test, and returns that state. */
    async until(isWanted) {
      for (const start = Date.now(); ; await page.waitForTimeout(100)) {
        const now = await page.evaluate(state);
        if (await isWanted(now)) return now;
        assert.ok(!now.notice && !/GPU refused/.test(now.said) && Date.now() - start < PATIENCE, JSON.stringify(now));
      }
    },
    async visit(address) {
      await page.goto("about:blank");
      await page.goto(address);
      return tab.until((now) => now.picture === "refined");
    },
    /** Presses each key in a frame of its own. */
    async press(...keys) {
      for (const key of keys) {
        await page.keyboard.press(key);
        await page.workers()[0].evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
      }
    },
    async drop(...names) {
      await page.evaluate(
        (files) => {
          const dataTransfer = new DataTransfer();
          files.forEach(([name, bytes]) => dataTransfer.items.add(new File([new Uint8Array(bytes)], name)));
          dispatchEvent(new DragEvent("drop", { dataTransfer, cancelable: true }));
        },
        names.map((name) => [name, [...read(name)]]),
      );
    },
    /** Presses this key, and gives the picker these files. On a busy machine the page asks for another click first. */
    async pick(key, ...names) {
      let chooser;
      page.once("filechooser", (own) => (chooser = own));
      await tab.press(key);
      const again = page.getByText("Choose files");
      await tab.until(async () => chooser ?? ((await again.isVisible()) && again.click()));
      await chooser.setFiles(names.map((name) => ({ name, mimeType: "text/plain", buffer: read(name) })));
    },
    /** Presses these keys, and puts the file that is downloaded in the scratch folder. Returns the name that it had. */
    async download(name, ...keys) {
      let file;
      page.once("download", (own) => (file = own));
      await tab.press(...keys);
      await tab.until(() => file);
      await file.saveAs(join(scratch, name));
      return file.suggestedFilename();
    },
  };
  return tab;
}

/** In percent: the summed absolute difference of two PNGs' radiance over the second's sum, in squares of this side. */
export function error(ours, truth, side = 1) {
  const [a, b] = [ours, truth].map((name) => PNG.sync.read(read(name)));
  assert.deepEqual([a.width, a.height], [b.width, b.height]);
  const squares = ({ width, data }) => {
    const sums = [];
    data.forEach((byte, at) => {
      const [x, y] = [(at >> 2) % width, Math.floor((at >> 2) / width)].map((own) => Math.floor(own / side));
      const place = 3 * (y * width + x) + (at & 3);
      if ((at & 3) < 3) sums[place] = (sums[place] ?? 0) + (byte / 255) ** 2.2;
    });
    return sums;
  };
  const [first, second] = [a, b].map(squares);
  return (100 * second.reduce((sum, own, at) => sum + Math.abs(own - first[at]), 0)) / second.reduce((sum, own) => sum + own);
}
