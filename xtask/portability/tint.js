// Puts WGSL through Tint, the compiler in Chrome. Usage: node tint.js PROGRAMS.json
// Prints a JSON list with each program's errors and warnings as text, which is empty if it has none.

import { readFileSync, writeSync } from "node:fs";
import process from "node:process";
import { create } from "webgpu";

/** @typedef {{ source: string }} Program */

/**
 * @param {GPUDevice} device
 * @param {Program} program
 * @returns {Promise<string>}
 */
async function complaints(device, program) {
  device.pushErrorScope("validation");
  const info = await device.createShaderModule({ code: program.source }).getCompilationInfo();
  const error = await device.popErrorScope();
  const lines = program.source.split("\n");
  const messages = info.messages.map((message) => `${message.type}: ${message.message}\n${lines[message.lineNum - 1]}`);
  return messages.join("\n") || (error?.message ?? "");
}

// Dawn's null backend validates everything, and needs no GPU.
const gpu = create(["backend=null"]);
const device = await (await gpu.requestAdapter())?.requestDevice();
if (!device) {
  throw new Error("Dawn has no null device");
}
/** @type {Program[]} */
const programs = JSON.parse(readFileSync(process.argv[2], "utf8"));
/** @type {string[]} */
const results = [];
for (const program of programs) {
  results.push(await complaints(device, program));
}
writeSync(1, JSON.stringify(results));
// Dawn would keep the process alive for as long as `gpu` is.
process.exit(gpu ? 0 : 1);
