// The site's pictures against the desktop's, for each route and lighting.

import assert from "node:assert/strict";
import { test } from "node:test";

import { celadon, error, fragment, launch, openTab, serve, write } from "./support.js";

const [browser, { site }] = [await launch(), await serve()];

const varying = (range) => `{ pattern = "mottle", scale = 0.2, range = [${range}] }`;
const ROUTES = {
  collapsed: "[[coat]]\nalpha = 0.3\ntransmittance = [0.7, 0.9, 0.8]",
  coat: `[[coat]]\nalpha = ${varying([0.1, 0.3])}`,
  tabulated: `[[coat]]\nalpha = ${varying([0.1, 0.3])}\n[[coat]]\nior = 1.9`,
  stack: `[[coat]]\nior = ${varying([1.3, 1.5])}\n[[coat]]\nior = ${varying([1.7, 2.1])}`,
};
const scene = (lighting) => `[scene]\nshape = "bowl"\nenv = "sky"\nground = 0.5\nsize = [48, 48]\nsamples = 16
  lighting = "${lighting}"\neye = [0, 2, 3]\ntarget = [0, 0.3, 0]\n`;

test("each route in each lighting is within 1% of the desktop", async (t) => {
  const tab = await openTab(t, browser, { viewport: { width: 200, height: 160 } });
  await tab.visit(site + fragment(scene("local")));
  for (const lighting of ["local", "realtime", "traced"]) {
    for (const [route, coats] of Object.entries(ROUTES)) {
      const name = write(`${route}-${lighting}.toml`, `[base]\nalbedo = [0.8, 0.5, 0.3]\n${coats}\n${scene(lighting)}`);
      await tab.drop(name);
      await tab.until((now) => now.title.includes(name));
      await tab.download("ours.png", "Control+r", "Enter");
      celadon(`render ${name} --denoise -o truth.png`);
      const off = error("ours.png", "truth.png", 4);
      t.diagnostic(`${route}, ${lighting}: ${off.toFixed(2)}%`);
      await t.test(`${route}, ${lighting}`, () => assert.ok(off < 1, `${off}`));
    }
  }
});
