// Runs one order at a time. The page ends a check by ending the worker.
import { Checker, NeedsZ3 } from "./checker";
import type { Order, Reply } from "./protocol";
import { Z3 } from "./z3";

let checker: Checker | undefined;
let z3: Z3 | undefined;

function explain(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  if (/call stack|recursion/i.test(message))
    return "This file nests too deeply for the browser's stack. Shorten its longest expression, or use the installed program.";
  return `The checker failed in this browser, perhaps for want of memory (${message}). Try the installed program.`;
}

async function obey(order: Order): Promise<Reply> {
  try {
    if (order.z3) z3 ??= await Z3.start(order.z3);
    checker ??= await Checker.start(order.checker);
    checker.z3 = z3;
    return checker.run(order.job);
  } catch (error) {
    checker = undefined;
    return error instanceof NeedsZ3
      ? { kind: "needs-z3" }
      : { kind: "failed", reason: explain(error) };
  }
}

self.onmessage = async (event: MessageEvent<Order>) => self.postMessage(await obey(event.data));
