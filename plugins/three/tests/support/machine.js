// A scratch folder, the desktop viewer and where Chromium is. The site's tests use this too, so it imports no package.

import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export const TARGET = fileURLToPath(new URL("../../../../target", import.meta.url));

export const scratch = mkdtempSync(join(tmpdir(), "celadon-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export function write(name, contents) {
  writeFileSync(join(scratch, name), contents);
  return name;
}

/** Runs the viewer in the scratch folder. `cargo xtask test` builds it. */
export function celadon(words) {
  const binary = process.env.CELADON ?? join(TARGET, "debug/celadon");
  return execFileSync(binary, words.split(/\s+/), { cwd: scratch, encoding: "utf8", stdio: "pipe" });
}

/** For Playwright. `CHROMIUM` names another browser. With `software`, no GPU is used even if there is one. */
export function launchOptions(software = true) {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const places = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? places.find(existsSync);
  if (!executablePath) throw new Error("there is no Chromium on PATH; install it, or name it in CHROMIUM");
  const swiftShader = [
    "--use-angle=swiftshader",
    "--use-webgpu-adapter=swiftshader",
    "--use-vulkan=swiftshader",
    "--enable-features=Vulkan",
    // On a busy machine one of its shaders can take so long that Chromium would call the GPU hung.
    "--disable-gpu-watchdog",
  ];
  const args = [
    "--enable-unsafe-webgpu",
    "--enable-unsafe-swiftshader",
    ...(software ? swiftShader : ["--enable-gpu"]),
  ];
  return { executablePath, args };
}
