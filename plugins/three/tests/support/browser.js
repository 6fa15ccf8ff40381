// Headless Chromium, with this package's build and a scratch folder to load from.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

import { launchOptions, scratch } from "./machine.js";

export { celadon, scratch, write } from "./machine.js";

export const PACKAGE = fileURLToPath(new URL("../..", import.meta.url));
/** The last is WebGPURenderer where there is no WebGPU. */
export const BACKENDS = ["webgl", "webgpu", "fallback"];

export const launch = (software) => chromium.launch(launchOptions(software));

/** Whatever the page complains of goes into the list. */
export async function newPage(browser, viewport) {
  const [page, complaints] = [await browser.newPage({ viewport }), []];
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => {
    const isNoise = /GPU stall|favicon|status of 404/.test(message.text());
    if (["error", "warning"].includes(message.type()) && !isNoise) complaints.push(message.text());
  });
  return { page, complaints };
}

/** A page with a plain import map. It lists the paths that it has fetched. */
export async function openPage(browser, viewport) {
  const [{ page, complaints }, fetched] = [await newPage(browser, viewport), []];
  const three = "/node_modules/three";
  const imports = {
    three: `${three}/build/three.module.js`,
    "three/webgpu": `${three}/build/three.webgpu.js`,
    "three/tsl": `${three}/build/three.tsl.js`,
    "three/addons/": `${three}/examples/jsm/`,
  };
  await page.route("**/*", (route) => {
    const path = decodeURIComponent(new URL(route.request().url()).pathname);
    const body = `<script type="importmap">${JSON.stringify({ imports })}</script>`;
    if (path === "/") return route.fulfill({ contentType: "text/html", body });
    const file = path.startsWith("/scratch/") ? join(scratch, path.slice(9)) : join(PACKAGE, path);
    fetched.push(path);
    return route.fulfill(existsSync(file) ? { path: file } : { status: 404 });
  });
  await page.goto("http://localhost/");
  return { page, complaints, fetched };
}

/** Gives a way to run functions in a page, where `kit.js` is their first argument. A complaint there is an error. */
export async function openKit(browser, backend) {
  const { page, complaints } = await openPage(browser);
  const kit = await page.evaluateHandle(async (own) => (await import("/tests/support/kit.js")).makeKit(own), backend);
  return async (work, argument) => {
    const result = await kit.evaluate(work, argument).catch((error) => complaints.push(error.message));
    if (complaints.length > 0) throw new Error(complaints.splice(0).join("\n").slice(0, 3000));
    return result;
  };
}
