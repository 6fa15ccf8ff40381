// Headless Chromium, with this package's build and a scratch folder to load from.

import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

export const PACKAGE = fileURLToPath(new URL("../..", import.meta.url));
/** The last is WebGPURenderer where there is no WebGPU. */
export const BACKENDS = ["webgl", "webgpu", "fallback"];

export const scratch = mkdtempSync(join(tmpdir(), "celadon-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export function write(name, contents) {
  writeFileSync(join(scratch, name), contents);
  return name;
}

/** Runs the viewer in the scratch folder. `cargo xtask test` builds it. */
export function celadon(words) {
  const binary = process.env.CELADON ?? join(PACKAGE, "../../target/debug/celadon");
  return execFileSync(binary, words.split(/\s+/), { cwd: scratch, encoding: "utf8", stdio: "pipe" });
}

/** `CHROMIUM` names another browser. With `software`, no GPU is used even if there is one. */
export function launch(software = true) {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const places = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? places.find(existsSync);
  if (!executablePath) throw new Error("there is no Chromium on PATH; install it, or name it in CHROMIUM");
  const swiftShader = [
    "--use-angle=swiftshader",
    "--use-webgpu-adapter=swiftshader",
    "--use-vulkan=swiftshader",
    "--enable-features=Vulkan",
  ];
  const args = [
    "--enable-unsafe-webgpu",
    "--enable-unsafe-swiftshader",
    ...(software ? swiftShader : ["--enable-gpu"]),
  ];
  return chromium.launch({ executablePath, args });
}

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
