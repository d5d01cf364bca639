// usage: compare FILE... Checks each in Chromium and with the native program, on one thread. A
// course's solution.tp is marked instead. Fails if a verdict or a mark differs.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import type { Checked, Job, Marked, Order, Outcome, Reply } from "../src/protocol";
import { openBench } from "./browser";

const NATIVE = process.env.TAPEPROOF ?? "build/tapeproof";

const files: Record<string, string> = {};
for (const folder of ["proofs", "tests/cases", "examples"])
  for (const name of readdirSync(`../${folder}`, { recursive: true, encoding: "utf8" }))
    if (name.endsWith(".tp"))
      files[`${folder}/${name}`] = readFileSync(`../${folder}/${name}`, "utf8");

const verdicts = ({ claims }: Pick<Checked, "claims">) =>
  claims.map((claim) => `${claim.name} ${claim.verdict}`);
const marks = ({ exercises }: Marked["sheet"]) =>
  exercises.map(({ name, mark }) => `${name} ${mark}`);

function natively({ path, assignment }: Job): string[] {
  const command = assignment ? ["grade", assignment, path] : ["check", path];
  const options = { cwd: "..", encoding: "utf8", maxBuffer: 1 << 28 } as const;
  const answer = JSON.parse(
    spawnSync(NATIVE, [...command, "--json", "--jobs", "1"], options).stdout,
  );
  return assignment ? marks(answer.submissions[0]) : verdicts(answer);
}

function wordsOf(outcome: Outcome): string[] {
  if (outcome.kind === "failed") return [outcome.reason];
  return outcome.kind === "marked" ? marks(outcome.sheet) : verdicts(outcome);
}

interface Kept {
  programs?: Omit<Order, "job">;
  worker?: Worker | undefined;
}

/** Runs in the page. */
async function inWorker(job: Job): Promise<Outcome> {
  const kept = globalThis as Kept;
  kept.programs ??= {
    checker: await WebAssembly.compile(await (await fetch("tapeproof.wasm")).arrayBuffer()),
    z3: await WebAssembly.compile(await (await fetch("z3-built.wasm")).arrayBuffer()),
  };
  kept.worker ??= new Worker("worker.js");
  const { worker, programs } = kept;
  const reply = await new Promise<Reply>((resolve) => {
    worker.addEventListener("message", (event) => resolve(event.data), { once: true });
    worker.postMessage({ ...programs, job });
  });
  if (reply.kind === "failed") {
    worker.terminate();
    kept.worker = undefined;
  }
  return reply as Outcome;
}

const bench = await openBench();
const page = await bench.browser.newPage();
await page.goto(bench.url);
await page.evaluate(inWorker, { files, path: "examples/one_time_pad.tp" });
const total = { files: 0, verdicts: 0, differing: 0, native: 0, browser: 0 };
for (const path of process.argv.slice(2).map((file) => relative("..", file))) {
  files[path] = readFileSync(`../${path}`, "utf8");
  const beside = join(dirname(path), "assignment.tp");
  const marked = path.endsWith("/solution.tp") && existsSync(`../${beside}`);
  const job = { files, path, assignment: marked ? beside : undefined };
  const start = performance.now();
  const wanted = natively(job);
  const middle = performance.now();
  const got = wordsOf(await page.evaluate(inWorker, job));
  const [native, browser] = [(middle - start) / 1000, (performance.now() - middle) / 1000];
  const same = wanted.join() === got.join();
  console.log(
    `${same ? "same   " : "DIFFERS"} ${path}: ${wanted.length} verdicts, ${native.toFixed(2)} s and ${browser.toFixed(2)} s`,
  );
  for (const line of wanted) if (!got.includes(line)) console.log(`  native:  ${line}`);
  for (const line of got) if (!wanted.includes(line)) console.log(`  browser: ${line}`);
  total.files++;
  total.verdicts += wanted.length;
  total.differing += same ? 0 : 1;
  total.native += native;
  total.browser += browser;
}
await bench.close();
console.log(
  `${total.files} files, ${total.verdicts} verdicts; ${total.differing} files differ. ` +
    `The browser took ${(total.browser / total.native).toFixed(1)} times as long.`,
);
process.exitCode = total.differing ? 1 : 0;
