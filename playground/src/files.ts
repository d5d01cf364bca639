// The files that come with the site, under the user's own and the user's changes to them.
import type { Job } from "./protocol";

export const FIRST_FILE = "examples/one_time_pad.tp";
export const MOST_BYTES = 1 << 20;
const ASSIGNMENT = "assignment.tp";

// Several courses may share a host, and so its storage.
const PREFIX = `tapeproof:${location.pathname.replace(/[^/]*$/, "")}:`;
const FILE = `${PREFIX}file:`;
const CURRENT = `${PREFIX}current`;

export const folderOf = (path: string): string => path.slice(0, path.lastIndexOf("/") + 1);
export const nameOf = (path: string): string => path.slice(folderOf(path).length);

/** Storage may be full, or switched off. */
function tryStorage(action: (storage: Storage) => void): boolean {
  try {
    action(localStorage);
    return true;
  } catch {
    return false;
  }
}

export class Files {
  private readonly own = new Map<string, string>();
  private last = FIRST_FILE;

  /** `onChange` hears of what another tab has saved. */
  constructor(
    readonly shipped: ReadonlyMap<string, string>,
    onChange: (path: string) => void,
  ) {
    tryStorage((storage) => {
      for (const key of Object.keys(storage))
        if (key.startsWith(FILE)) this.own.set(key.slice(FILE.length), storage.getItem(key) ?? "");
      this.last = storage.getItem(CURRENT) ?? FIRST_FILE;
    });
    addEventListener("storage", ({ key, newValue }) => {
      if (!key?.startsWith(FILE)) return;
      const path = key.slice(FILE.length);
      if (newValue === null) this.own.delete(path);
      else this.own.set(path, newValue);
      onChange(path);
    });
  }

  get current(): string {
    return this.read(this.last) === undefined ? FIRST_FILE : this.last;
  }

  set current(path: string) {
    this.last = path;
    tryStorage((storage) => storage.setItem(CURRENT, path));
  }

  /** Those that can be edited. */
  paths(): string[] {
    const shipped = [...this.shipped.keys()].filter((path) => nameOf(path) !== ASSIGNMENT);
    return [...new Set([...shipped, ...[...this.own.keys()].sort()])];
  }

  read(path: string): string | undefined {
    return this.own.get(path) ?? this.shipped.get(path);
  }

  /** False if the text will not outlast the page. */
  write(path: string, text: string): boolean {
    if (text === this.shipped.get(path)) return this.forget(path);
    this.own.set(path, text);
    return tryStorage((storage) => storage.setItem(FILE + path, text));
  }

  forget(path: string): boolean {
    this.own.delete(path);
    return tryStorage((storage) => storage.removeItem(FILE + path));
  }

  /** Where a text from outside can go without overwriting any work. Its folder is kept if known. */
  placeFor(wanted: string, text: string): string {
    const known = [...this.shipped.keys()].some((path) => folderOf(path) === folderOf(wanted));
    const folder = known ? folderOf(wanted) : "mine/";
    const name = nameOf(wanted.toWellFormed()).replace(/\.tp$|\p{C}/gu, "");
    const stem = [...name].slice(0, 60).join("") || "untitled";
    for (let copy = 1; ; copy++) {
      const path = `${folder}${stem}${copy > 1 ? `-${copy}` : ""}.tp`;
      if ((this.read(path) ?? text) === text) return path;
    }
  }

  /** The assignment beside the file, if the file is to be marked against it. */
  assignmentOf(path: string): string | undefined {
    const beside = folderOf(path) + ASSIGNMENT;
    if (beside === path || this.read(beside) === undefined) return undefined;
    return this.shipped.has(beside) || this.read(path)?.includes(`"${ASSIGNMENT}"`)
      ? beside
      : undefined;
  }

  jobFor(path: string): Job {
    const files = Object.fromEntries([...this.shipped, ...this.own]);
    return { files, path, assignment: this.assignmentOf(path) };
  }
}
