// usage: build SITE WASM LICENCES. Writes the whole site.
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { build } from "esbuild";
import { Marked } from "marked";

const [site, wasm, licences] = process.argv.slice(2);
if (!site || !wasm || !licences) throw new Error("usage: build SITE WASM LICENCES");

const read = (path: string) => readFileSync(path, "utf8");
const escaped = (text: string) => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function filesIn(folder: string, ending: string): string[] {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return names
    .filter((name) => name.endsWith(ending))
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }))
    .map((name) => join(folder, name));
}

/** The checker has std/ inside it, and a course site must not give its solutions away. */
function examples(): Record<string, string> {
  const folders = ["course", "textbook", "research", "paper"].map((name) => `../proofs/${name}`);
  const paths = ["../examples", ...folders].flatMap((folder) => filesIn(folder, ".tp"));
  const shipped = paths.filter(
    (path) => !path.includes("/course/") || /^(assignment|starter)\.tp$/.test(basename(path)),
  );
  return Object.fromEntries(
    shipped.map((path) => [path.replace(/^\.\.\/(proofs\/)?/, ""), read(path)]),
  );
}

function manual(): Record<string, string> {
  const markdown = new Marked({
    renderer: {
      code({ text, lang }) {
        const [language, file, continued] = (lang ?? "").split(" ");
        const data = `data-file="${escaped(file ?? "")}"${continued ? " data-continued=yes" : ""}`;
        return `<pre ${language === "tp" && file ? data : ""}>${escaped(text)}</pre>`;
      },
      heading({ text, tokens, depth }) {
        const id = text
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-");
        return `<h${depth} id="manual-${id}">${this.parser.parseInline(tokens)}</h${depth}>`;
      },
    },
  });
  const pages = filesIn("../docs", ".md");
  const links = pages.map((path) => {
    const title = /^# (.*)/.exec(read(path))?.[1] ?? basename(path);
    return `<a href="${basename(path)}">${escaped(title)}</a>`;
  });
  const contents = `<details><summary>All pages of the manual</summary>${links.join(" · ")}</details>`;
  return Object.fromEntries(
    pages.map((path) => [basename(path), contents + markdown.parse(read(path), { async: false })]),
  );
}

function licenceTexts(bundled: string[], libraries: string): string {
  const packages = bundled.flatMap(
    (path) => /^node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const texts = [...new Set([...packages, "node_modules/z3-solver"])].sort().map((folder) => {
    const file = ["LICENSE", "LICENSE.txt"].map((name) => join(folder, name)).find(existsSync);
    if (!file) throw new Error(`${folder} has no licence`);
    return [dirname(file).slice("node_modules/".length), read(file)];
  });
  const linked = filesIn(libraries, ".txt").map((path) => [basename(path, ".txt"), read(path)]);
  const all = [["tapeproof", read("../LICENSE")], ...linked, ...texts];
  const preface =
    "tapeproof.wasm holds GMP (https://gmplib.org/), unchanged, under the LGPL.\n" +
    "`make playground` in tapeproof's source fetches GMP's source and links the two anew.\n";
  return [preface, ...all.map(([name, text]) => `======== ${name} ========\n\n${text}`)].join("\n");
}

rmSync(site, { recursive: true, force: true });
mkdirSync(site, { recursive: true });
cpSync("static", site, { recursive: true });
cpSync(wasm, join(site, "tapeproof.wasm"));
for (const name of ["z3-built.js", "z3-built.wasm"])
  cpSync(`node_modules/z3-solver/build/${name}`, join(site, name));
const options = { bundle: true, minify: true, outdir: site, target: "es2022" };
const page = await build({
  ...options,
  entryPoints: ["src/main.ts"],
  format: "esm",
  metafile: true,
});
await build({ ...options, entryPoints: ["src/worker.ts"], format: "iife" });
writeFileSync(join(site, "files.json"), JSON.stringify(examples()));
writeFileSync(join(site, "manual.json"), JSON.stringify(manual()));
writeFileSync(
  join(site, "licences.txt"),
  licenceTexts(Object.keys(page.metafile.inputs), licences),
);
