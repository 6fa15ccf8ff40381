// Fetching a piece and an environment, with the decoders that each needs and no other.

import type { Texture } from "three";
import { type GLTF, GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

import { CeladonGLTFPlugin } from "../lazy.js";
import { studio } from "./studio.js";

async function bytesAt(url: URL): Promise<ArrayBuffer> {
  const response = await fetch(url).catch(() => undefined);
  if (!response) throw new Error("it cannot be fetched; check its address, and that its server allows this page");
  if (!response.ok) throw new Error(`its server answers ${response.status}; check its address`);
  return response.arrayBuffer();
}

/** The error names the file. */
async function load<T>(address: string, read: (url: URL) => Promise<T>): Promise<T> {
  try {
    return await read(new URL(address, document.baseURI));
  } catch (error) {
    throw new Error(`${address}: ${error instanceof Error ? error.message : error}`, { cause: error });
  }
}

export function loadPiece(address: string): Promise<GLTF> {
  return load(address, async (url) => {
    const [bytes, loader] = [await bytesAt(url), new GLTFLoader().register((parser) => new CeladonGLTFPlugin(parser))];
    const decode = (start: number, length?: number): string => new TextDecoder().decode(bytes.slice(start, length && start + length));
    const text = decode(0, 4) === "glTF" ? decode(20, new DataView(bytes).getUint32(12, true)) : decode(0);
    if (!text.trimStart().startsWith("{")) throw new Error("this is no glTF; write one with `celadon convert`");
    if (text.includes("_meshopt_compression")) {
      loader.setMeshoptDecoder((await import("three/addons/libs/meshopt_decoder.module.js")).MeshoptDecoder);
    }
    if (text.includes("KHR_draco_mesh_compression")) {
      loader.setDRACOLoader(new (await import("three/addons/loaders/DRACOLoader.js")).DRACOLoader());
    }
    const folder = url.protocol.startsWith("http") ? new URL(".", url).href : "";
    return loader.parseAsync(bytes, folder).finally(() => loader.dracoLoader?.dispose());
  });
}

/** With no address, or with `studio`, it is the built-in one. */
export async function loadEnvironment(address: string | null): Promise<Texture> {
  if (!address || address === "studio") return studio();
  return load(address, async (url) => {
    const Loader = /\.exr$/i.test(url.pathname)
      ? (await import("three/addons/loaders/EXRLoader.js")).EXRLoader
      : (await import("three/addons/loaders/HDRLoader.js")).HDRLoader;
    return new Loader().loadAsync(url.href);
  });
}
