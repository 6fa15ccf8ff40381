// The viewer's files. Each is a blob, which is read only when it is needed, and is kept in IndexedDB between visits.

/** @typedef {{ blob: Blob, modified: number }} Entry */

/** The viewer's own folders. Whatever it writes anywhere else is also downloaded. */
const KEPT = /^\/(state|data)\//;
/** Other files are forgotten after this many milliseconds. */
const LIFETIME = 30 * 24 * 3600 * 1000;
/** A file that is larger is used, but not kept for the next visit. */
const LARGEST_KEPT = 256 * 2 ** 20;
const STORE = "files";
/** Several copies of the site may share an origin. */
const NAME = `celadon ${new URL(".", location.href).pathname}`;

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
function result(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

export class Disk {
  /** @type {Map<string, Entry>} */
  #files = new Map();
  /** For each name that is claimed, what releases it. @type {Map<string, () => void>} */
  #locks = new Map();
  /** @type {IDBDatabase | undefined} */
  #database;
  /** @type {(name: string, blob: Blob) => void} */
  #download;
  /** @type {() => void} */
  #complain;
  /** Until the viewer is open, what it writes is what a link has brought. */
  downloads = false;

  /**
   * @param {(name: string, blob: Blob) => void} download
   * @param {() => void} complain Called when something cannot be kept.
   */
  constructor(download, complain) {
    [this.#download, this.#complain] = [download, complain];
  }

  /** Without storage, as in some private windows, it starts empty. */
  async open() {
    try {
      const request = indexedDB.open(NAME, 1);
      request.onupgradeneeded = () => request.result.createObjectStore(STORE);
      this.#database = await result(request);
      const store = this.#database.transaction(STORE).objectStore(STORE);
      const [paths, entries] = await Promise.all([result(store.getAllKeys()), result(store.getAll())]);
      paths.forEach((path, at) => this.#files.set(String(path), entries[at]));
      for (const { name } of (await navigator.locks.query()).held ?? []) this.#locks.set(String(name), () => {});
    } catch {
      this.#database = undefined;
    }
    for (const [path, { modified }] of this.#files) {
      if (!KEPT.test(path) && Date.now() - modified > LIFETIME) this.remove(path);
    }
  }

  /** @param {(store: IDBObjectStore) => void} change */
  #keep(change) {
    try {
      if (!this.#database) return this.#complain();
      const transaction = this.#database.transaction(STORE, "readwrite");
      transaction.onabort = this.#complain;
      change(transaction.objectStore(STORE));
      transaction.commit();
    } catch {
      this.#complain();
    }
  }

  /**
   * @param {string} folder
   * @returns {[string, Entry][]}
   */
  #within(folder) {
    return [...this.#files].filter(([path]) => path.startsWith(`${folder}/`));
  }

  /**
   * @param {string} path
   * @param {Blob} blob
   */
  add(path, blob) {
    const entry = { blob, modified: Date.now() };
    this.#files.set(path, entry);
    if (blob.size > LARGEST_KEPT) return this.#keep((store) => store.delete(path));
    if (!(blob instanceof File)) return this.#keep((store) => store.put(entry, path));
    // A stored File would only point to the user's disk, and could not be read once that has changed.
    void new Response(blob.stream()).blob().then((copy) => {
      entry.blob = copy;
      if (this.#files.get(path) === entry) this.#keep((store) => store.put(entry, path));
    }, this.#complain);
  }

  /**
   * @param {string} path
   * @returns {number[] | undefined} Its length, which is −1 for a folder, and when it changed.
   */
  status(path) {
    const file = this.#files.get(path);
    if (file) return [file.blob.size, file.modified];
    const times = this.#within(path).map(([, own]) => own.modified);
    return times.length > 0 || path === "/files" ? [-1, Math.max(0, ...times)] : undefined;
  }

  /**
   * @param {string} path
   * @param {number} most
   * @returns {Uint8Array}
   */
  read(path, most) {
    const blob = this.#files.get(path)?.blob ?? new Blob();
    return new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob.slice(0, most)));
  }

  /**
   * @param {string} folder
   * @returns {string[]}
   */
  list(folder) {
    return [...new Set(this.#within(folder).map(([path]) => path.slice(folder.length + 1).split("/")[0]))];
  }

  /**
   * @param {string} path
   * @param {Uint8Array<ArrayBuffer>} bytes
   */
  write(path, bytes) {
    const blob = new Blob([bytes]);
    this.add(path, blob);
    if (this.downloads && !KEPT.test(path)) this.#download(path.slice(path.lastIndexOf("/") + 1), blob);
  }

  /** @param {string} path */
  remove(path) {
    const paths = [path, ...this.#within(path).map(([own]) => own)].filter((own) => this.#files.delete(own));
    if (paths.length > 0) this.#keep((store) => paths.forEach((own) => store.delete(own)));
  }

  /**
   * @param {string} path
   * @returns {boolean} Whether it was free.
   */
  lock(path) {
    if (this.#locks.has(path)) return false;
    const released = new Promise((resolve) => this.#locks.set(path, () => resolve(undefined)));
    void navigator.locks.request(path, () => released);
    return true;
  }

  /** @param {string} path */
  unlock(path) {
    this.#locks.get(path)?.();
    this.#locks.delete(path);
  }
}
