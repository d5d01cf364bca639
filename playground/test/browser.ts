// Chromium, and a plain server for the built site that sends no header but a file's type.
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, delimiter, extname, join } from "node:path";
import { type Browser, chromium } from "playwright-core";

const SITE = "../build/playground";
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
};

export interface Bench {
  browser: Browser;
  url: string;
  close(): Promise<void>;
}

export async function openBench(): Promise<Bench> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const executablePath =
    process.env.CHROMIUM ?? folders.map((folder) => join(folder, "chromium")).find(existsSync);
  if (!executablePath) throw new Error("put chromium on the PATH, or name it in CHROMIUM");
  const browser = await chromium.launch({ executablePath });
  const server = createServer(({ url = "" }, response) => {
    const path = join(SITE, url.endsWith("/") ? "index.html" : basename(url));
    if (!url.startsWith("/some/course/") || !existsSync(path)) return response.writeHead(404).end();
    const type = TYPES[extname(path)] ?? "application/octet-stream";
    return response.writeHead(200, { "Content-Type": type }).end(readFileSync(path));
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    browser,
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/some/course/`,
    async close() {
      await browser.close();
      server.close();
    },
  };
}
