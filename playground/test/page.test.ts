// The page as a student uses it. Screenshots go to build/screenshots.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { after, test } from "node:test";
import { deflateSync } from "node:zlib";
import type { Page } from "playwright-core";
import { openBench } from "./browser";

const bench = await openBench();
after(() => bench.close());

const PAD = readFileSync("../examples/one_time_pad.tp", "utf8");
// Far more work than a test waits for.
const SLOW = Array.from(
  { length: 200 },
  (_, i) =>
    `lemma slow${i}: Pr[a <$ bits[12]; b <$ bits[12]: (a as int) * (b as int) % 7 == 1] < 1 by enumeration;`,
).join("\n");

const linkTo = (file: string, text: string) =>
  `${bench.url}#${new URLSearchParams({ file, code: deflateSync(text).toString("base64url") })}`;

/** A new user's visit. No request may go elsewhere or carry anything, and no script may fail. */
function visit(name: string, body: (page: Page, requests: string[]) => Promise<void>): void {
  test(name, async () => {
    const context = await bench.browser.newContext({ viewport: { width: 1280, height: 800 } });
    context.setDefaultTimeout(30000);
    const requests: string[] = [];
    const errors: string[] = [];
    context.on("request", (request) => requests.push(`${request.method()} ${request.url()}`));
    context.on("weberror", (error) => errors.push(error.error().message));
    const page = await context.newPage();
    try {
      await page.goto(bench.url);
      assert.equal(await status(page), "1 proved");
      await body(page, requests);
    } finally {
      await context.close();
    }
    assert.deepEqual(errors, []);
    for (const request of requests) assert.match(request.replace(bench.url, ""), /^GET [\w.-]*$/);
  });
}

async function status(page: Page): Promise<string> {
  await page.waitForSelector("body[data-state]:not([data-state=checking])");
  return page.innerText("#status");
}

async function write(page: Page, text: string): Promise<void> {
  await page.focus("#editor .cm-content");
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

async function download(page: Page): Promise<string> {
  const [file] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  return readFileSync(await file.path(), "utf8");
}

async function photograph(page: Page, name: string): Promise<void> {
  for (const [shape, width] of [
    ["narrow", 390],
    ["wide", 1280],
  ] as const) {
    await page.setViewportSize({ width, height: 800 });
    await page.screenshot({ path: `../build/screenshots/${name}-${shape}.png` });
    assert.equal(await page.evaluate("document.documentElement.scrollWidth"), width);
  }
}

const report = (page: Page) => page.frameLocator("#report").locator("body").innerText();
const opened = (page: Page, path: string) =>
  page.waitForFunction((wanted) => document.querySelector("select")?.value === wanted, path);

visit("break the pad, read the witness, mend it and insert the proof", async (page, requests) => {
  console.log(
    `first verdict within ${Math.round(await page.evaluate(() => performance.now()))} ms`,
  );
  assert.ok(!requests.some((request) => request.includes("z3")));
  await photograph(page, "pad");
  await write(page, PAD.replace("return m xor k", "return m & k"));
  assert.equal(await status(page), "1 refuted");
  assert.equal(await page.innerText("#editor .badge"), "refuted");
  assert.match(await report(page), /Take n = 1 and m0 = \d, m1 = \d/);
  await photograph(page, "broken");
  await write(page, PAD);
  assert.equal(await status(page), "1 proved");
  await page.click("#found button");
  assert.equal(await status(page), "1 proved");
  assert.match(await download(page), /otp\(m1\)\nby bijection \{/);
  assert.equal(await page.locator("#found button").count(), 0);
});

visit("an error is shown at its place", async (page) => {
  await write(page, "param n: size;\n/* 𝔽 */ lemma a(m: bits[n]): m == oops;\n");
  assert.equal(await status(page), "1 error");
  assert.equal(await page.innerText(".cm-lintRange-error"), "oops");
  assert.match(await page.innerText(".problem"), /oops/);
  await photograph(page, "error");
});

visit("an assignment is marked, and the work outlasts a reload", async (page) => {
  const listed = await page.locator("#files option").allTextContents();
  for (const name of readdirSync("../proofs/course").filter((name) => /^\d/.test(name)))
    assert.ok(listed.includes(`${name}/starter.tp`), name);
  assert.ok(!listed.some((name) => name.includes("solution")));
  await page.selectOption("#files", "course/1-secrecy/starter.tp");
  assert.equal(await status(page), "0 of 10 points");
  assert.match(await page.innerText("#assignment"), /exercise shift/);
  const solution = readFileSync("../proofs/course/1-secrecy/solution.tp", "utf8");
  await write(page, solution.replace("= 1 / 2^n", "= 1 / 2").replace("- m1", "- m2"));
  assert.equal(await status(page), "7 of 10 points");
  assert.equal(await page.innerText(".cm-lintRange-error"), "m2");
  await page.click("#show-results");
  assert.match(await page.innerText("#notes"), /The value is wrong/);
  await photograph(page, "marks");
  await write(page, solution);
  await page.reload();
  assert.equal(await status(page), "10 of 10 points");
});

visit("the tutorial's files open, and found hops can be inserted", async (page) => {
  await page.click("#show-manual");
  await page.getByText("Open elgamal.tp up to here").first().click();
  await opened(page, "mine/elgamal.tp");
  await write(page, `${await download(page)}theorem secure: Secrecy(false) ~~ Secrecy(true);\n`);
  assert.equal(await status(page), "2 proved");
  await photograph(page, "tutorial");
  await page.click("#show-results");
  await page.getByText("Insert the proof of secure").click();
  assert.equal(await status(page), "2 proved");
  assert.match(await download(page), /by hops/);
  assert.match(await report(page), /by the written hops/);
  await photograph(page, "hops");
});

visit("Z3 is loaded when it is needed, and numbers do not wrap", async (page, requests) => {
  await write(
    page,
    `lemma order(a, b, c: int) requires 2 * a + 3 * b == 1 and c == a % 3: c == 2;
     lemma wraps: 65536 * 65536 == 0;
     lemma wraps_later: 4294967296 * 4294967296 == 0;`,
  );
  assert.equal(await status(page), "1 proved, 2 refuted");
  assert.ok(requests.some((request) => request.endsWith("z3-built.wasm")));
});

visit("a link carries the file, overwrites nothing and stays text", async (page) => {
  await write(page, `${PAD}// mine`);
  const markup = "<img src=x onerror=alert(1)><script>alert(1)</script>";
  const text = `${PAD}lemma a: 1 == 2 /* ${markup} */;\n`;
  await page.goto(linkTo("examples/one_time_pad.tp", text));
  await opened(page, "examples/one_time_pad-2.tp");
  assert.equal(await status(page), "1 proved, 1 refuted");
  await page.click("#link");
  const link = await page.inputValue("#notice input");
  await page.goto(linkTo("<img src=x>.tp", `import "${markup}";`));
  await opened(page, "mine/<img src=x>.tp");
  assert.equal(await status(page), "1 error");
  assert.equal(await page.locator("body img:not(.cm-widgetBuffer), body script").count(), 0);
  await page.selectOption("#files", "examples/one_time_pad.tp");
  assert.equal(await download(page), `${PAD}// mine`);

  await page.evaluate(() => localStorage.clear());
  await page.goto("about:blank");
  await page.goto(link);
  await opened(page, "examples/one_time_pad-2.tp");
  assert.equal(await download(page), text);
  for (const bad of [link.slice(0, -20), linkTo("big.tp", " ".repeat(2 << 20))]) {
    await page.goto("about:blank");
    await page.goto(bad);
    await page.getByText("The link is cut short").waitFor();
  }
});

visit("an upload opens, and can be imported", async (page) => {
  const buffer = Buffer.from("\ufefffun two() -> int = 2;\r\n", "utf16le");
  await page.setInputFiles("#picker", { name: "two.tp", mimeType: "text/plain", buffer });
  await opened(page, "mine/two.tp");
  await page.click("#new");
  await write(page, 'import "two.tp";\nlemma a: two() == 2;\n');
  assert.equal(await status(page), "1 proved");
});

visit("the stop button and a newer edit end a check", async (page) => {
  let round = 0;
  for (const end of [() => page.click("#stop"), () => write(page, PAD)]) {
    await write(page, `${SLOW}\n// ${round++}`);
    await page.waitForTimeout(2000);
    const [worker] = page.workers();
    assert.ok(worker);
    assert.equal(await page.innerText("#status"), "Checking…");
    await Promise.all([worker.waitForEvent("close"), end()]);
  }
  assert.equal(await status(page), "1 proved");
});

visit("a long chain of operators gets a verdict or a reason", async (page) => {
  await write(page, `lemma long(x: int): ${"x + ".repeat(1990)}0 == 1990 * x;`);
  if ((await status(page)) !== "1 proved")
    assert.match(await page.innerText("#notes"), /nests too deeply|nested too deeply/);
  await write(page, PAD);
  assert.equal(await status(page), "1 proved");
});
