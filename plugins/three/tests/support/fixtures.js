// Pictures and environments for tests, made from formulas.

import { write } from "./browser.js";

/** A BMP of a function from u and v to three numbers from 0 to 1. Browsers and glTF need it converted. */
export function picture(name, color, side = 64) {
  const file = Buffer.alloc(54 + 3 * side * side);
  file.write("BM");
  [file.length, 0, 54, 40, side, -side, 0x180001].forEach((value, at) => file.writeInt32LE(value, 2 + 4 * at));
  for (let at = 0; at < side * side; at++) {
    const values = color(((at % side) + 0.5) / side, (Math.floor(at / side) + 0.5) / side);
    file.set(values.map((value) => Math.round(255 * value)).reverse(), 54 + 3 * at);
  }
  return write(name, file);
}

/** A Radiance picture of a function from a direction to three radiances. */
export function environment(name, radiance, height = 128) {
  const rows = Array.from({ length: height }, (_, row) => {
    const texels = Array.from({ length: 2 * height }, (_, column) => {
      const [polar, turn] = [(Math.PI * (row + 0.5)) / height, (Math.PI * (column + 0.5)) / height - Math.PI];
      const color = radiance(Math.sin(polar) * Math.cos(turn), Math.cos(polar), Math.sin(polar) * Math.sin(turn));
      const exponent = Math.floor(Math.log2(Math.max(...color))) + 1;
      return [...color.map((value) => Math.floor(value * 2 ** (8 - exponent))), 128 + exponent];
    });
    // Each channel as runs of one, since not every reader takes flat rows.
    const runs = [0, 1, 2, 3].flatMap((channel) => texels.flatMap((texel) => [1, texel[channel]]));
    return Buffer.from([2, 2, (2 * height) >> 8, (2 * height) & 255, ...runs]);
  });
  const header = `#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y ${height} +X ${2 * height}\n`;
  return write(name, Buffer.concat([Buffer.from(header), ...rows]));
}

const wave = (turns) => 0.5 + 0.5 * Math.sin(2 * Math.PI * turns);
picture("waves.bmp", (u, v) => [wave(u), wave(v), wave(u + 2 * v)]);
picture("bumps.bmp", (u, v) => [0.35 + 0.3 * wave(3 * u), 0.35 + 0.3 * wave(2 * v), 0.95]);

const BASE = "[base]\nalbedo = [0.8, 0.7, 0.55]\n";
const GLAZE = "[[coat]]\nior = 1.6\nalpha = 0.12\ntransmittance = [0.7, 0.9, 0.8]\n";
const VARNISH = "[[coat]]\nior = 1.4\nalpha = 0.06\n";

/** Material files. */
export const MATERIALS = {
  "one coat": BASE + GLAZE,
  "one coat, every parameter textured": `[base]
    albedo = { texture = "waves.bmp", range = [0.2, 0.9], scale = [2, 1], rotation = 0.3 }
    [[coat]]
    ior = { texture = "waves.bmp", channel = "g", range = [1.3, 1.9] }
    roughness = { texture = "waves.bmp", channel = "b", range = [0.3, 0.6] }
    transmittance = { texture = "waves.bmp", range = [0.6, 1] }
    thickness = { texture = "waves.bmp", range = [0.5, 2] }`,
  "one coat, bumps and metal": `${BASE}metallic = { texture = "waves.bmp" }
    normal = { texture = "bumps.bmp" }\n[[coat]]\nalpha = 0.25`,
  "two coats": BASE + VARNISH + GLAZE.replace("1.6", "1.8"),
  "two coats, textured": `${BASE}${VARNISH}normal = { texture = "bumps.bmp", strength = 0.3 }
    [[coat]]\nior = 1.7\nalpha = 0.2\ntransmittance = { texture = "waves.bmp", range = [0.7, 1] }`,
  "a rough coat over a smooth, thinner one": `${BASE}[[coat]]\nior = 1.9\nalpha = 0.4\n[[coat]]\nior = 1.4\nalpha = 0.02`,
  "four coats": `scattering = "single"\n${BASE}${VARNISH}${GLAZE}[[coat]]\nior = 1.2\nrelative = true\n${VARNISH}`,
  "a coat of η below 1": BASE + GLAZE.replace("1.6", "0.7"),
  "lacquered metal": `${BASE}metallic = 1\n${VARNISH}transmittance = [0.9, 0.7, 0.6]\n[[coat]]\nalpha = 0.2`,
  "textured metal under a worn coat": `[base]\nalbedo = { texture = "waves.bmp", range = [0.3, 1] }\nmetallic = 0.8
    ${GLAZE}weight = { texture = "waves.bmp", channel = "b" }
    [[coat]]\nroughness = { texture = "waves.bmp", channel = "g", range = [0.3, 0.6] }`,
  "a hazy coat whose thickness varies": `[base]\nalbedo = [0.3, 0.1, 0.05]\n${GLAZE}haze = [1.5, 2, 3]\nhaze_g = 0.5
    thickness = { texture = "waves.bmp", range = [0.1, 2] }`,
  "brushed metal under a coat": `${BASE}metallic = 1\n${VARNISH}[[coat]]\nalpha = 0.15\nanisotropy = 0.6
    anisotropy_rotation = 0.5`,
  "a film whose thickness varies": `[base]\nalbedo = 0.1\n${GLAZE}film_ior = 2.2
    film_thickness = { texture = "waves.bmp", channel = "g", range = [200, 450] }`,
  "two textured indices": `${BASE}[[coat]]\nior = { texture = "waves.bmp", range = [1.2, 1.5] }
    [[coat]]\nalpha = 0.2\nior = { texture = "waves.bmp", channel = "g", range = [1.5, 2] }`,
};

/** A fluted ball with no texture coordinates. */
export function ball(name, rings = 96) {
  const lines = [];
  for (let at = 0; at < (rings + 1) * rings; at++) {
    const [polar, turn] = [(Math.PI * Math.floor(at / rings)) / rings, (2 * Math.PI * (at % rings)) / rings];
    const radius = (1 + 0.05 * Math.sin(8 * turn)) * Math.sin(polar);
    lines.push(`v ${radius * Math.sin(turn)} ${Math.cos(polar)} ${radius * Math.cos(turn)}`);
    const [here, beside] = [at + 1, at + 1 - (at % rings) + ((at + 1) % rings)];
    if (at < rings * rings) lines.push(`f ${here} ${here + rings} ${beside + rings} ${beside}`);
  }
  return write(name, lines.sort((a, b) => b.charCodeAt(0) - a.charCodeAt(0)).join("\n"));
}
