// The other side of checker/host.h. The checker is given no file, no network and no randomness.
import type { Job, Outcome } from "./protocol";
import type { Z3 } from "./z3";

/** Ends a check that turns out to need Z3, which cannot be loaded in the middle of one. */
export class NeedsZ3 extends Error {}

/** The checker's pointers and sizes have 64 bits. */
type Word = bigint;

interface Exports {
  memory: WebAssembly.Memory;
  _initialize(): void;
  serve(): void;
}

export class Checker {
  z3: Z3 | undefined;
  private exports!: Exports;
  private held: Uint8Array = new Uint8Array();
  private reply = "";

  static async start(module: WebAssembly.Module): Promise<Checker> {
    const checker = new Checker();
    const given: Record<string, unknown> = checker.services();
    const imports: Record<string, Record<string, unknown>> = {};
    for (const { module: from, name } of WebAssembly.Module.imports(module)) {
      imports[from] ??= {};
      imports[from][name] =
        given[name] ??
        (() => {
          throw new Error(`it asked the system for ${name}`);
        });
    }
    const instance = await WebAssembly.instantiate(module, imports as WebAssembly.Imports);
    checker.exports = instance.exports as unknown as Exports;
    checker.exports._initialize();
    return checker;
  }

  /** After an exception, the checker is of no more use. */
  run(job: Job): Outcome {
    // Jansson refuses the escape that JSON.stringify writes for a lone surrogate.
    const files = Object.entries(job.files).map(([path, text]) => [path, text.toWellFormed()]);
    const request = JSON.stringify({ ...job, files: Object.fromEntries(files) });
    this.held = new TextEncoder().encode(request);
    this.exports.serve();
    return JSON.parse(this.reply) as Outcome;
  }

  private bytes(at: Word): Uint8Array {
    return new Uint8Array(this.exports.memory.buffer, Number(at));
  }

  private text(at: Word): Uint8Array {
    const rest = this.bytes(at);
    return rest.subarray(0, rest.indexOf(0));
  }

  private solver(): Z3 {
    if (!this.z3) throw new NeedsZ3();
    return this.z3;
  }

  private services() {
    const decoder = new TextDecoder();
    return {
      length: () => BigInt(this.held.length),
      read: (to: Word) => this.bytes(to).set(this.held),
      reply: (json: Word) => {
        this.reply = decoder.decode(this.text(json));
      },
      z3: (name: Word, numbers: Word, count: Word, text: Word) =>
        this.solver().call(
          decoder.decode(this.text(name)),
          [...new Uint32Array(this.exports.memory.buffer, Number(numbers), Number(count))],
          text ? this.text(text) : undefined,
        ),
      z3_text: (pointer: number) => {
        this.held = this.solver().text(pointer >>> 0);
      },
      emscripten_notify_memory_growth: () => {},
      proc_exit: () => {
        throw new Error("it ran out of memory");
      },
    };
  }
}
