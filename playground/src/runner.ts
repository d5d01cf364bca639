// The page's side of the worker: at most one check runs, and a newer one ends it.
import type { Job, Order, Outcome, Reply } from "./protocol";

async function compile(url: string): Promise<WebAssembly.Module> {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url}: ${response.status}`);
  // Not every server knows the type, without which nothing is compiled while it arrives.
  const headers = { "Content-Type": "application/wasm" };
  return WebAssembly.compileStreaming(new Response(response.body, { headers }));
}

export class Runner {
  private readonly modules = new Map<string, Promise<WebAssembly.Module>>();
  private z3: WebAssembly.Module | undefined;
  private worker: Worker | undefined;
  private busy = false;
  private turn = 0;

  constructor(private readonly onLoadingZ3: (loading: boolean) => void) {
    this.load("tapeproof.wasm");
  }

  /** Undefined if the check was stopped, or a newer one took its place. */
  async run(job: Job): Promise<Outcome | undefined> {
    this.stop();
    const turn = this.turn;
    try {
      const checker = await this.load("tapeproof.wasm");
      while (turn === this.turn) {
        const reply = await this.ask({ job, checker, z3: this.z3 });
        if (turn !== this.turn) break;
        if (reply.kind === "failed") this.dismiss();
        if (reply.kind !== "needs-z3") return reply;
        this.onLoadingZ3(true);
        this.z3 = await this.load("z3-built.wasm");
        if (turn === this.turn) this.onLoadingZ3(false);
      }
    } catch (error) {
      if (turn !== this.turn) return undefined;
      this.dismiss();
      return { kind: "failed", reason: `The checker could not be loaded: ${String(error)}` };
    }
    return undefined;
  }

  stop(): void {
    this.turn++;
    if (this.busy) this.dismiss();
  }

  private dismiss(): void {
    this.worker?.terminate();
    this.worker = undefined;
    this.busy = false;
  }

  private load(url: string): Promise<WebAssembly.Module> {
    const known = this.modules.get(url);
    if (known) return known;
    const module = compile(url);
    this.modules.set(url, module);
    module.catch(() => this.modules.delete(url));
    return module;
  }

  private ask(order: Order): Promise<Reply> {
    this.worker ??= new Worker("worker.js");
    const worker = this.worker;
    this.busy = true;
    return new Promise((resolve, reject) => {
      worker.onmessage = (event: MessageEvent<Reply>) => {
        if (worker === this.worker) this.busy = false;
        resolve(event.data);
      };
      worker.onerror = (event) => reject(new Error(event.message ?? "worker.js"));
      worker.postMessage(order);
    });
  }
}
