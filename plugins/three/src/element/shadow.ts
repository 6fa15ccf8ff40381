// A soft shadow on the floor: the mean of the piece's silhouettes from many directions, drawn once.

import {
  type Box3,
  Camera,
  CustomBlending,
  DoubleSide,
  HalfFloatType,
  LessDepth,
  Mesh,
  MeshBasicMaterial,
  type Object3D,
  OneFactor,
  PlaneGeometry,
  Scene,
  ShaderMaterial,
  Vector3,
  WebGLRenderTarget,
  type WebGLRenderer,
} from "three";

const DIRECTIONS = 96;
const TEXELS = 192;
/** The share of the directions that lie about the key light, and how far from it they stray. */
const KEYED = 0.4;
const KEY_WIDTH = 0.3;

const VERTEX = `varying vec2 at; varying vec4 clip;
  void main() { at = uv; gl_Position = clip = projectionMatrix * modelViewMatrix * vec4(position, 1.0); }`;
// The blur hides the steps between silhouettes, and the shadow fades out before the plane's edge and the frame's.
const FRAGMENT = `varying vec2 at; varying vec4 clip; uniform sampler2D blocked;
  void main() {
    float sum = 0.0;
    for (int tap = 0; tap < 9; tap++) sum += texture(blocked, at + 1.5 * vec2(tap % 3 - 1, tap / 3 - 1) / ${TEXELS}.0).r;
    vec2 framed = 1.0 - smoothstep(vec2(0.45, 0.7), vec2(1.0), abs(clip.xy / clip.w));
    float fade = framed.x * framed.y * (1.0 - smoothstep(0.15, 0.5, distance(at, vec2(0.5))));
    float light = 1.0 - 0.85 * sum / 9.0 * fade;
    // The page blends it in sRGB.
    gl_FragColor = vec4(0.0, 0.0, 0.0, 1.0 - pow(light, 1.0 / 2.2));
  }`;

/** The direction of this number: on a spiral that is cosine-weighted about +Y, or on a small one about the key light. */
function direction(index: number, key: Vector3): Vector3 {
  const keyed = Math.round(KEYED * DIRECTIONS);
  const [share, turn] = [index < keyed ? (index + 0.5) / keyed : (index - keyed + 0.5) / (DIRECTIONS - keyed), 2.4 * index];
  const level = new Vector3(Math.cos(turn), 0, Math.sin(turn)).multiplyScalar(Math.sqrt(share));
  if (index >= keyed) return level.setY(Math.sqrt(1 - share));
  const own = level.multiplyScalar(KEY_WIDTH).add(key);
  return own.setY(Math.max(own.y, 0.3));
}

export class GroundShadow extends Mesh<PlaneGeometry, ShaderMaterial> {
  private readonly target = new WebGLRenderTarget(TEXELS, TEXELS, { type: HalfFloatType });

  constructor() {
    const options = { vertexShader: VERTEX, fragmentShader: FRAGMENT, transparent: true, depthWrite: false };
    super(new PlaneGeometry(2, 2).rotateX(-Math.PI / 2), new ShaderMaterial(options));
    this.material.uniforms.blocked = { value: this.target.texture };
  }

  /** Lies down under a piece that has these bounds. `key` is the direction toward its brightest lamp. */
  cast(renderer: WebGLRenderer, piece: Object3D, bounds: Box3, key: Vector3): void {
    const size = bounds.getSize(new Vector3());
    const reach = 0.8 * Math.max(size.x, size.z) + 1.3 * size.y;
    const { x, y, z } = bounds.getCenter(this.position).setY(bounds.min.y - 1e-4 * reach);
    this.scale.setScalar(reach);

    // Each silhouette lies at one depth, nearer than the last, so that it adds to a texel only once.
    const flat = new MeshBasicMaterial({ side: DoubleSide, depthFunc: LessDepth, blending: CustomBlending });
    Object.assign(flat, { blendSrc: OneFactor, blendDst: OneFactor }).color.setScalar(1 / DIRECTIONS);
    const [parent, camera, scene] = [piece.parent, new Camera(), Object.assign(new Scene(), { overrideMaterial: flat })];
    scene.add(piece).traverse((own) => (own.frustumCulled = false));
    renderer.setRenderTarget(this.target);
    renderer.clear();
    renderer.autoClear = false;
    for (let index = 0; index < DIRECTIONS; index++) {
      const toward = direction(index, key);
      const [alongX, alongZ] = [toward.x / toward.y, toward.z / toward.y];
      camera.projectionMatrix.set(
        ...([1, -alongX, 0, alongX * y - x] as const),
        ...([0, alongZ, -1, z - alongZ * y] as const),
        ...([0, 0, 0, reach * (0.9 - (1.8 * index) / DIRECTIONS)] as const),
        ...([0, 0, 0, reach] as const),
      );
      renderer.render(scene, camera);
    }
    renderer.autoClear = true;
    renderer.setRenderTarget(null);
    parent?.add(piece);
    flat.dispose();
  }
}
