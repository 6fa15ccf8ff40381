// One piece in its light, on a canvas that is drawn when something changes.

import {
  Box3,
  type Light,
  MathUtils,
  type Mesh,
  NeutralToneMapping,
  type OrthographicCamera,
  PerspectiveCamera,
  Scene,
  Spherical,
  type Texture,
  Vector3,
  WebGLRenderer,
} from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import type { GLTF } from "three/addons/loaders/GLTFLoader.js";

import { separateLamps } from "../lamps.js";
import { GroundShadow } from "./shadow.js";

/** The viewer's own side and field of view, and where its studio's key light is. */
const SIDE = new Vector3(0.3, 0.27, 1).normalize();
const FOV = 35;
const KEY = new Vector3(-0.55, 0.55, 0.75).normalize();
/** Beyond this, a phone shades many pixels that nobody can tell apart. */
const MOST_PIXEL_RATIO = 2;
const MOST_LAMPS = 8;

/** The irradiance that a lamp gives at a point, over π, and the direction toward it. */
function lightAt(lamp: Light, point: Vector3): [number, Vector3] {
  const isSun = "isDirectionalLight" in lamp;
  const toward = isSun ? lamp.getWorldDirection(new Vector3()) : lamp.getWorldPosition(new Vector3()).sub(point);
  return [(lamp.intensity * Math.max(...lamp.color)) / (Math.PI * Math.max(toward.lengthSq(), 1e-12)), toward.normalize()];
}

export class Stage {
  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly shadow = new GroundShadow();
  private readonly bounds = new Box3();
  private readonly camera: PerspectiveCamera | OrthographicCamera;
  private readonly controls: OrbitControls;
  private readonly isFramed: boolean;
  private key = KEY;
  private hasMoved = false;
  private state: "new" | "running" | "disposed" = "new";
  private frame = 0;

  /** It throws if the browser has no WebGL 2. */
  constructor(
    canvas: HTMLCanvasElement,
    private readonly piece: GLTF,
    picture: Texture,
  ) {
    this.renderer = new WebGLRenderer({ canvas, antialias: true, alpha: true });
    this.renderer.toneMapping = NeutralToneMapping;
    const { environment, lamps } = separateLamps(picture, { most: MOST_LAMPS });
    this.scene.add(piece.scene, lamps, this.shadow).environment = environment;
    this.bounds.setFromObject(piece.scene, true);
    this.expose(lamps.children[0]?.position);

    const own = piece.cameras[0] as PerspectiveCamera | OrthographicCamera | undefined;
    this.isFramed = !own;
    this.camera = own?.clone().clear() ?? new PerspectiveCamera(FOV);
    const target = this.bounds.getCenter(new Vector3());
    if (own) {
      // It orbits about the point of its axis that is nearest to the piece.
      const [eye, forward] = [own.getWorldPosition(this.camera.position), own.getWorldDirection(new Vector3())];
      const distance = Math.max(target.clone().sub(eye).dot(forward), 0.1 * this.radius());
      target.copy(eye).addScaledVector(forward, distance);
      this.camera.scale.setScalar(1);
    }
    this.controls = Object.assign(new OrbitControls(this.camera, canvas), { target, enablePan: false });
    this.controls.addEventListener("start", () => (this.hasMoved = true));
    this.controls.addEventListener("change", () => this.requestFrame());
    // A finger that goes up or down scrolls the page.
    canvas.style.touchAction = "pan-y";
    canvas.addEventListener("webglcontextrestored", () => this.start());
  }

  private radius(): number {
    return Math.max(0.5 * this.bounds.min.distanceTo(this.bounds.max), 1e-9);
  }

  /** As in the viewer, the file's lamps shine beside the environment, and white paint is white where they light it well. */
  private expose(brightest = KEY): void {
    const lit: [number, Vector3][] = [];
    const centre = this.bounds.getCenter(new Vector3());
    this.piece.scene.traverseVisible((own) => "isLight" in own && lit.push(lightAt(own as Light, centre)));
    const [strongest, toward] = lit.sort((a, b) => b[0] - a[0])[0] ?? [0, KEY];
    this.renderer.toneMappingExposure = 1 / (1 + strongest);
    this.key = strongest > 0.5 ? toward : brightest;
  }

  /** From the viewer's side, just far enough to see all of the piece. */
  private frameBounds(aspect: number): void {
    const { camera, controls, bounds } = this;
    camera.position.copy(controls.target).add(SIDE);
    camera.lookAt(controls.target);
    const [tangent, unturn] = [Math.tan(MathUtils.degToRad(FOV / 2)), camera.quaternion.clone().invert()];
    const distances = Array.from({ length: 8 }, (_, bits) => {
      const corner = new Vector3(...[0, 1, 2].map((axis) => (bits & (1 << axis) ? bounds.max : bounds.min).getComponent(axis)));
      const { x, y, z } = corner.sub(controls.target).applyQuaternion(unturn);
      return z + Math.max(Math.abs(y), Math.abs(x) / aspect) / tangent;
    });
    camera.position.copy(controls.target).addScaledVector(SIDE, 1.02 * Math.max(this.radius(), ...distances));
  }

  resize(width: number, height: number): void {
    const { camera, controls } = this;
    const aspect = Math.max(width, 1) / Math.max(height, 1);
    this.renderer.setDrawingBufferSize(Math.max(width, 1), Math.max(height, 1), Math.min(devicePixelRatio, MOST_PIXEL_RATIO));
    if ("aspect" in camera) camera.aspect = aspect;
    else [camera.left, camera.right] = [-camera.top * aspect, camera.top * aspect];
    if (!this.hasMoved) {
      if (this.isFramed) this.frameBounds(aspect);
      const distance = camera.position.distanceTo(controls.target);
      Object.assign(controls, { minDistance: 0.25 * distance, maxDistance: 3 * distance, minZoom: 1 / 3, maxZoom: 4 });
      [camera.near, camera.far] = [0.01 * distance, 3 * distance + 8 * this.radius()];
      controls.update();
      controls.saveState();
    }
    camera.updateProjectionMatrix();
    this.requestFrame();
  }

  /** Builds its shaders without stalling the page where the browser can, and draws the first picture. */
  async start(): Promise<void> {
    if (this.renderer.extensions.has("KHR_parallel_shader_compile")) await this.renderer.compileAsync(this.scene, this.camera);
    if (this.state === "disposed") return;
    this.shadow.cast(this.renderer, this.piece.scene, this.bounds, this.key);
    this.state = "running";
    this.renderer.render(this.scene, this.camera);
  }

  private requestFrame(): void {
    if (this.state !== "running" || this.frame !== 0) return;
    this.frame = requestAnimationFrame(() => ((this.frame = 0), this.renderer.render(this.scene, this.camera)));
  }

  /** Turns the camera by these angles about the piece, and takes it nearer by this factor. */
  move(across: number, down: number, nearer: number): void {
    const { camera, controls } = this;
    const place = new Spherical().setFromVector3(camera.position.clone().sub(controls.target));
    if ("aspect" in camera) place.radius /= nearer;
    else camera.zoom = MathUtils.clamp(camera.zoom * nearer, controls.minZoom, controls.maxZoom);
    place.set(place.radius, place.phi + down, place.theta + across).makeSafe();
    camera.position.setFromSpherical(place).add(controls.target);
    camera.updateProjectionMatrix();
    this.hasMoved = true;
    controls.update();
    this.requestFrame();
  }

  reset(): void {
    this.controls.reset();
    this.hasMoved = false;
  }

  /** A browser keeps only a few contexts, so this gives its own up, and all that was on it. */
  dispose(): void {
    cancelAnimationFrame(this.frame);
    this.state = "disposed";
    this.controls.dispose();
    this.scene.traverse((own) => [(own as Mesh).material ?? []].flat().forEach((material) => material.dispose()));
    this.renderer.dispose();
    this.renderer.forceContextLoss();
  }
}
