// The random walk on one rough interface (Heitz et al. 2016).

import { Vector3 } from "three";

/** Far more than any walk that carries measurable energy takes. */
const MOST_BOUNCES = 256;

/** Uniform numbers that repeat from run to run, by Marsaglia's xorshift. */
function seededRandom(): () => number {
  let state = 0x9e3779b9;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

function fresnel(cosine: number, ior: number): number {
  const inside = Math.sqrt(ior * ior - 1 + cosine * cosine);
  if (!(inside > 0)) return 1;
  const parallel = (ior * ior * cosine - inside) / (ior * ior * cosine + inside);
  return 0.5 * (((cosine - inside) / (cosine + inside)) ** 2 + parallel ** 2);
}

/** Below the horizon it is −1 − Λ(−cos). */
function smithLambda(cosine: number, alpha: number): number {
  const slope = alpha * alpha * Math.max(1 - cosine * cosine, 0);
  const root = Math.sqrt(cosine * cosine + slope);
  return cosine > 0 ? slope / (2 * cosine * (root + cosine)) : -0.5 * (root / Math.max(-cosine, 1e-12) + 1);
}

/** Light that comes down in the xz plane, and the two numbers that pick its first microfacet. */
export interface Ray {
  sine: number;
  cosine: number;
  first: number;
  second: number;
}

/** A ray among the microfacets, in a frame that is mirrored so that it is always above them. */
export class Walker {
  readonly direction = new Vector3();
  /** Whether it is now beyond the interface. */
  through = false;
  /** The share of the microsurface that is lower than the ray. */
  private height = 1;
  private readonly normal = new Vector3();
  private readonly random = seededRandom();

  constructor(
    private readonly ior: number,
    private readonly alpha: number,
    private readonly multiple: boolean,
  ) {}

  /** Moves on to the microsurface, and says whether it escapes instead. */
  private advance(): boolean {
    const freePath = 1e-7 - Math.log(1 - this.random());
    this.height = Math.max(this.height, 1e-300) * Math.exp(freePath / smithLambda(this.direction.z, this.alpha));
    return this.direction.z > 0 && this.height >= 1;
  }

  private iorAhead(): number {
    return this.through ? 1 / this.ior : this.ior;
  }

  /** Picks a normal that it sees (Dupuy and Benyoub 2023), and gives its cosine with that. */
  private meet(first: number, second: number): number {
    const { direction, normal, alpha } = this;
    normal.set(-direction.x * alpha, -direction.y * alpha, -direction.z).normalize();
    const height = (1 - first) * (1 + normal.z) - normal.z;
    const [radius, turn] = [Math.sqrt(Math.max(1 - height * height, 0)), 2 * Math.PI * second];
    const [x, y] = [normal.x + radius * Math.cos(turn), normal.y + radius * Math.sin(turn)];
    normal.set(x * alpha, y * alpha, normal.z + height + 1e-15).normalize();
    return Math.max(-direction.dot(normal), 0);
  }

  private bounce(crosses: boolean): void {
    const { direction, normal } = this;
    const [cosine, ratio] = [-direction.dot(normal), 1 / this.iorAhead()];
    if (!crosses) return void direction.addScaledVector(normal, 2 * cosine);
    const inside = Math.sqrt(Math.max(1 - ratio * ratio * (1 - cosine * cosine), 0));
    direction.multiplyScalar(ratio).addScaledVector(normal, ratio * cosine - inside);
    direction.normalize().z *= -1;
    [this.height, this.through] = [1 - this.height, !this.through];
  }

  private start({ sine, cosine }: Ray): void {
    this.direction.set(sine, 0, -cosine);
    [this.height, this.through] = [1, false];
    if (this.multiple) this.advance();
  }

  /** The share of the ray that meets no other microfacet. */
  private unshadowed(): number {
    return this.direction.z > 0 ? 1 / (1 + smithLambda(this.direction.z, this.alpha)) : 0;
  }

  /** Follows a ray that its first microfacet reflects or lets cross. It returns the share of the light that does so,
   * and leaves as `direction` and `through` say. */
  follow(ray: Ray, crosses: boolean): number {
    this.start(ray);
    const reflectance = fresnel(this.meet(ray.first, ray.second), this.iorAhead());
    const share = crosses ? 1 - reflectance : reflectance;
    if (share <= 0) return 0;
    this.bounce(crosses);
    if (!this.multiple) return share * this.unshadowed();
    for (let bounce = 0; bounce < MOST_BOUNCES; bounce++) {
      if (this.advance()) return share;
      this.bounce(fresnel(this.meet(this.random(), this.random()), this.iorAhead()) <= this.random());
    }
    return 0;
  }

  /** The same for a conductor of this colour with Schlick's Fresnel, and each channel's share. */
  reflect(ray: Ray, color: number[]): number[] {
    this.start(ray);
    let [shares, cosine] = [[1, 1, 1], this.meet(ray.first, ray.second)];
    for (let bounce = 0; bounce < MOST_BOUNCES; bounce++) {
      shares = shares.map((share, c) => share * (color[c] + (1 - color[c]) * (1 - cosine) ** 5));
      this.bounce(false);
      if (!this.multiple) return shares.map((share) => share * this.unshadowed());
      if (this.advance()) return shares;
      cosine = this.meet(this.random(), this.random());
    }
    return [0, 0, 0];
  }
}
