// The two materials side by side, each in a view of its own so that both are seen and lit alike.

import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";

import { type Backend, chooseBackend } from "./backend.js";
import { matchColor } from "./matching.js";
import { makeScene } from "./scene.js";

const backend: Backend = await chooseBackend(location.search.includes("webgpu"));
const { renderer } = backend;
const [view, form] = [document.querySelector("main")!, document.querySelector("form")!];
const materials = [backend.celadon(), new THREE.MeshPhysicalMaterial({ clearcoat: 1, specularIntensity: 0 })] as const;
const { scene, vase } = makeScene(backend);
const camera = new THREE.PerspectiveCamera(30, 1, 0.1, 50);
camera.position.set(0, 1.6, 5.4);
const controls = new OrbitControls(camera, view);
renderer.shadowMap.enabled = true;
renderer.toneMapping = THREE.NeutralToneMapping;
renderer.setPixelRatio(devicePixelRatio);
view.append(renderer.domElement);

function draw(): void {
  const [width, height] = [view.clientWidth / 2, view.clientHeight];
  camera.aspect = width / height;
  camera.updateProjectionMatrix();
  renderer.setScissorTest(true);
  materials.forEach((material, side) => {
    vase.material = material;
    renderer.setViewport(side * width, 0, width, height);
    renderer.setScissor(side * width, 0, width, height);
    renderer.render(scene, camera);
  });
  renderer.setScissorTest(false);
}

function field(name: string): string {
  const input = form.elements.namedItem(name) as HTMLInputElement;
  input.parentElement?.querySelector("output")?.replaceChildren(Number(input.value).toFixed(2));
  return input.value;
}

async function update(): Promise<void> {
  const [celadon, physical] = materials;
  const [ior, roughness, thickness, weight] = ["ior", "roughness", "thickness", "varnish"].map((name) => Number(field(name)));
  celadon.albedo = field("albedo");
  celadon.coats = [{ ior, alpha: roughness * roughness, transmittance: field("tint"), thickness }];
  // A second coat that covers only a part needs a table, which the worker solves.
  if (weight > 0) celadon.coats.unshift({ ior: 1.4, alpha: 0.003, transmittance: 1, weight });
  // A clearcoat has no index of its own, so its weight carries the difference in reflectance as far as it can.
  physical.clearcoat = Math.min(((ior - 1) / (ior + 1)) ** 2 / 0.04, 1);
  physical.clearcoatRoughness = roughness;
  await matchColor(backend, celadon, physical);
  draw();
}

// Each change waits for the last, and those that arrive meanwhile count as one.
let [updating, isWaiting] = [Promise.resolve(), false];
function whenFree(work: () => Promise<void> | void): void {
  updating = updating.then(work);
}
function requestUpdate(): void {
  if (!isWaiting) whenFree(() => ((isWaiting = false), update()));
  isWaiting = true;
}

form.addEventListener("input", requestUpdate);
materials[0].addEventListener("solved", requestUpdate);
controls.addEventListener("change", () => whenFree(draw));
new ResizeObserver(() => {
  whenFree(() => renderer.setSize(view.clientWidth, view.clientHeight));
  requestUpdate();
}).observe(view);
