// Z3 as its makers build it for the web, called directly: their own wrapper starts threads.

interface Exports {
  HEAPU8: Uint8Array;
  _malloc(bytes: number): number;
  _free(pointer: number): void;
  [name: string]: unknown;
}

type Receive = (instance: WebAssembly.Instance, module: WebAssembly.Module) => void;

declare function importScripts(url: string): void;
declare function initZ3(settings: {
  instantiateWasm(imports: WebAssembly.Imports, receive: Receive): object;
}): Promise<Exports>;

export class Z3 {
  private constructor(private readonly exports: Exports) {}

  static start(module: WebAssembly.Module): Promise<Z3> {
    importScripts("z3-built.js");
    return new Promise((resolve, reject) => {
      initZ3({
        instantiateWasm(imports, receive) {
          WebAssembly.instantiate(module, imports)
            .then((instance) => receive(instance, module))
            .catch(reject);
          return {};
        },
      }).then((exports) => resolve(new Z3(exports)), reject);
    });
  }

  /** The text, if there is one, is the last argument. */
  call(name: string, numbers: number[], text: Uint8Array | undefined): number {
    const callee = this.exports[`_${name}`];
    if (typeof callee !== "function") throw new Error(`Z3 has no ${name}`);
    if (!text) return callee(...numbers);
    const pointer = this.exports._malloc(text.length + 1) >>> 0;
    if (!pointer) throw new Error("Z3 ran out of memory");
    this.exports.HEAPU8.set(text, pointer);
    this.exports.HEAPU8[pointer + text.length] = 0;
    const result = callee(...numbers, pointer);
    this.exports._free(pointer);
    return result;
  }

  text(pointer: number): Uint8Array {
    const heap = this.exports.HEAPU8;
    return pointer ? heap.slice(pointer, heap.indexOf(0, pointer)) : new Uint8Array();
  }
}
