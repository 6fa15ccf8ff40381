// Fetching the file that `?src=` names. Its address is a stranger's input.

const LARGEST = 256 * 2 ** 20;
const EXTENSIONS = ["glb", "gltf", "obj", "ply", "stl", "zip"];

/**
 * It is undefined if the user declines. An error says what is wrong, and what to do.
 * @param {string} address
 * @param {(question: string, yes: string, no: string) => Promise<boolean>} ask
 * @param {(doing: string, share?: number) => void} progress
 * @returns {Promise<{ name: string, address: string, blob: Blob } | undefined>}
 */
export async function fetchSource(address, ask, progress) {
  /** @type {(cause: string) => Error} */
  const fault = (cause) => new Error(`${address.slice(0, 200)}: ${cause}`);
  const url = URL.canParse(address, location.href) ? new URL(address, location.href) : undefined;
  if (!url || !["https:", "http:"].includes(url.protocol) || url.username || url.password) {
    throw fault("this is no plain web address; use one that starts with https://");
  }
  const name = (url.pathname.split("/").pop() ?? "").replace(/%20/g, " ").slice(-100);
  if (!EXTENSIONS.some((extension) => name.toLowerCase().endsWith(`.${extension}`))) {
    throw fault(`this is no mesh; name a file that ends in .${EXTENSIONS.join(", .")}`);
  }
  const isOwn = url.origin === location.origin;
  const warning = `This link fetches ${name} from ${url.host}, which will see your IP address.`;
  if (!isOwn && !(await ask(warning, "Fetch it", "Go on without it"))) return;

  progress(`Fetching ${name}`);
  const unreachable = () => {
    throw fault("it cannot be fetched. Its server must allow other sites to (CORS), with no redirect; or drop the file here");
  };
  // A redirect could lead to a host that the user has not been told of.
  const response = await fetch(url, { credentials: "omit", redirect: "error" }).catch(unreachable);
  if (!response.ok || !response.body) throw fault(`its server answers ${response.status}; check the address`);
  const [reader, promised] = [response.body.getReader(), Number(response.headers.get("Content-Length"))];
  /** @type {BlobPart[]} */
  const parts = [];
  for (let length = 0; Math.max(length, promised) <= LARGEST; ) {
    const { value } = await reader.read().catch(unreachable);
    if (!value) return { name, address, blob: new Blob(parts) };
    parts.push(value);
    length += value.length;
    progress(`Fetching ${name}`, promised >= length ? length / promised : undefined);
  }
  await reader.cancel();
  throw fault(`it has more than ${LARGEST / 2 ** 20} MB; download it, and drop it here`);
}
