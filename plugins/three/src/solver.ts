// Running Celadon's solver, which is compiled to WebAssembly, on this thread or in a worker.

/** The values that a parameter takes over the surface. It has a range if it varies. */
export interface Spread {
  mean: number[];
  range?: [number, number];
}

export interface Description {
  base: Record<string, Spread>;
  coats: Record<string, Spread | boolean>[];
  scattering: string;
}

export interface Plan {
  route: "collapsed" | "coat" | "tabulated" | "stack";
  /** What the tabulated route's shader is specialised by. */
  traits: number[];
  /** How many glossy lobes the route has. */
  lobes: number;
  axes: { place: number }[];
  iorBelowOne: boolean;
  /** For haze, anisotropy and a film: a bit for each coat that has it. */
  finishes: number[];
}

export interface Solution extends Plan {
  /** The perceptual roughness at which the base reads an environment. */
  gathering: number;
  /** The route's uniform structs, as lists of `vec4`s. */
  constants?: { stack: number[][]; fit: number[][] } | { gains: number[][]; places: number[]; axes: number[][] };
  size?: [number, number, number];
  /** RGBA half floats. */
  texels: Uint16Array;
}

interface Exports {
  memory: WebAssembly.Memory;
  request(length: number): number;
  answer(): number;
}

/** The worker runs this function's source text, so it must use nothing from outside. */
function call(solver: Exports, request: string): Solution {
  const bytes = new TextEncoder().encode(request);
  const address = solver.request(bytes.length) >>> 0;
  new Uint8Array(solver.memory.buffer).set(bytes, address);
  const start = (solver.answer() >>> 0) + 8;
  const memory = solver.memory.buffer;
  const lengths = new Uint32Array(memory.slice(start - 8, start));
  const end = start + lengths[0];
  const answer = JSON.parse(new TextDecoder().decode(memory.slice(start, end)));
  if (answer.error) throw new RangeError(`CeladonMaterial: ${answer.error}`);
  answer.texels = new Uint16Array(memory.slice(end, end + lengths[1]));
  return answer;
}

/** Gives a way to ask on this thread. `crates/solver-module` documents the requests. */
export function start(module: WebAssembly.Module): (request: object) => Solution {
  const solver = new WebAssembly.Instance(module).exports as unknown as Exports;
  return (request) => call(solver, JSON.stringify(request));
}

export function fromBase64(encoded: string): Uint8Array<ArrayBuffer> {
  const text = atob(encoded);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/** The worker, and the module that it was last sent. */
let running: { worker: Worker; module?: WebAssembly.Module } | undefined;
let queue: Promise<unknown> = Promise.resolve();

/** It is made from a blob, so that no bundler needs to know of it. */
function startWorker(): Worker {
  const source = `let solver;
    onmessage = ({ data }) => {
      if (data.module) solver = new WebAssembly.Instance(data.module).exports;
      const answer = (${call})(solver, data.request);
      postMessage(answer, [answer.texels.buffer]);
    };`;
  return new Worker(URL.createObjectURL(new Blob([source], { type: "text/javascript" })));
}

/** Asks the worker, once it has answered earlier requests. It rejects if the page cannot have a worker. */
export function askWorker(module: WebAssembly.Module, request: object): Promise<Solution> {
  const post = (resolve: (answer: Solution) => void, reject: (error: unknown) => void): void => {
    const own = (running ??= { worker: startWorker() });
    own.worker.onmessage = ({ data }) => resolve(data);
    own.worker.onerror = (error) => ((running = undefined), own.worker.terminate(), error.preventDefault(), reject(error));
    own.worker.postMessage({ module: own.module === module ? undefined : module, request: JSON.stringify(request) });
    own.module = module;
  };
  const answer = queue.then(() => new Promise(post));
  queue = answer.catch(() => {});
  return answer;
}
