// The page: which file is open, when it is checked, and what the buttons do.
import { byId, element } from "./dom";
import { Editor, showSource } from "./editor";
import { Files, folderOf, MOST_BYTES, nameOf } from "./files";
import { linkTo, unpack } from "./link";
import { Manual } from "./manual";
import { badgesOf, clearResults, showResults, summaryOf } from "./results";
import { Runner } from "./runner";

const PAUSE_MILLISECONDS = 300;
const TABS = ["results", "assignment", "manual"] as const;
type Tab = (typeof TABS)[number];
type State = "checking" | "stopped" | "done";

const chooser = byId("files", HTMLSelectElement);
const picker = byId("picker", HTMLInputElement);
const notice = byId("notice", HTMLElement);
const control = (id: string) => byId(id, HTMLButtonElement);

const runner = new Runner((loading) => setState("checking", loading ? "Loading Z3…" : "Checking…"));
const shipped = (await (await fetch("files.json")).json()) as Record<string, string>;
const files = new Files(new Map(Object.entries(shipped)), (path) => {
  if (path === openPath) open(files.current);
  else listFiles();
});
const editor = new Editor(byId("editor", HTMLElement), (text) => {
  save(openPath, text);
  checkAfter(PAUSE_MILLISECONDS);
});
const manual = new Manual(byId("manual", HTMLElement), (name, text) => adopt(name, text));
let openPath = "";
let timer = 0;

function setState(state: State, words: string): void {
  document.body.dataset.state = state;
  byId("status", HTMLElement).textContent = words;
  byId("found", HTMLElement).inert = state !== "done";
  control("stop").hidden = state !== "checking";
  control("check").hidden = state !== "stopped";
}

function tell(...words: (Node | string)[]): void {
  notice.replaceChildren(...words);
}

function showTab(shown: Tab): void {
  for (const tab of TABS) {
    byId(tab, HTMLElement).hidden = tab !== shown;
    control(`show-${tab}`).ariaPressed = String(tab === shown);
  }
  if (shown === "manual") void manual.show();
}

function save(path: string, text: string): void {
  if (!files.write(path, text))
    tell("This browser does not keep your work. Download it to be safe.");
}

function stop(): void {
  clearTimeout(timer);
  runner.stop();
}

function checkAfter(milliseconds: number): void {
  stop();
  setState("checking", "Checking…");
  timer = window.setTimeout(check, milliseconds);
}

async function check(): Promise<void> {
  const outcome = await runner.run(files.jobFor(openPath));
  if (!outcome) return;
  editor.annotate(
    outcome.kind === "failed" ? [] : outcome.problems,
    outcome.kind === "checked" ? outcome.claims : [],
    outcome.kind === "marked" ? badgesOf(outcome, editor.text) : [],
  );
  showResults(outcome, (claim) => editor.insertProof(claim));
  setState(outcome.kind === "failed" ? "stopped" : "done", summaryOf(outcome));
}

function listFiles(): void {
  const groups = new Map<string, HTMLOptGroupElement>();
  for (const path of files.paths()) {
    const [top = "", ...rest] = path.split("/");
    const group = groups.get(top) ?? Object.assign(element("optgroup", ""), { label: top });
    groups.set(top, group);
    group.append(new Option(rest.join("/"), path));
  }
  chooser.replaceChildren(...groups.values());
  chooser.value = openPath;
}

function open(path: string): void {
  files.current = openPath = path;
  editor.open(path, files.read(path) ?? "");
  const assignment = files.assignmentOf(path);
  if (assignment) showSource(byId("assignment", HTMLElement), files.read(assignment) ?? "");
  else if (!byId("assignment", HTMLElement).hidden) showTab("results");
  control("show-assignment").hidden = !assignment;
  control("show-results").textContent = assignment ? "Marks" : "Report";
  control("reset").textContent = files.shipped.has(path) ? "Reset" : "Delete";
  listFiles();
  clearResults();
  tell();
  checkAfter(0);
}

/** Opens a text from outside, beside whatever work is already here. */
function adopt(wanted: string, raw: string): void {
  const text = raw.replace(/\r\n?/g, "\n");
  const path = files.placeFor(wanted, text);
  files.write(path, text);
  open(path);
  save(path, text);
}

async function followLink(): Promise<void> {
  const link = new URLSearchParams(location.hash.slice(1));
  const [file, code] = [link.get("file"), link.get("code")];
  if (file === null) return;
  // A reload must bring back the user's edits, and not the link's text.
  history.replaceState(null, "", location.pathname + location.search);
  try {
    if (code !== null) adopt(file, await unpack(code));
    else if (files.paths().includes(file)) open(file);
    else tell(`The link names ${file}, which is not here.`);
  } catch {
    tell("The link is cut short or damaged, or its file is larger than 1 MiB.");
  }
}

async function upload(file: File): Promise<void> {
  if (file.size > MOST_BYTES) return tell(`${file.name} is larger than 1 MiB.`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { 255: "utf-16le", 254: "utf-16be" }[bytes[0] ?? 0] ?? "utf-8";
  const text = new TextDecoder(encoding).decode(bytes);
  const answers = files.assignmentOf(openPath) && /^\s*answer\s|"assignment\.tp"/m.test(text);
  adopt((answers ? folderOf(openPath) : "") + file.name, text);
}

chooser.onchange = () => {
  open(chooser.value);
  showTab(files.assignmentOf(openPath) ? "assignment" : "results");
};
for (const tab of TABS) control(`show-${tab}`).onclick = () => showTab(tab);
control("check").onclick = () => checkAfter(0);
control("stop").onclick = () => {
  stop();
  setState("stopped", "Stopped");
};
control("new").onclick = () => adopt("untitled.tp", "param n: size;\n\n");
control("upload").onclick = () => picker.click();
picker.onchange = async () => {
  for (const file of picker.files ?? []) await upload(file);
  picker.value = "";
};
control("download").onclick = () => {
  const href = URL.createObjectURL(new Blob([editor.text], { type: "application/octet-stream" }));
  Object.assign(element("a", ""), { href, download: nameOf(openPath) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
};
control("link").onclick = async () => {
  const value = await linkTo(openPath, editor.text);
  const field = Object.assign(element("input", ""), { value, readOnly: true, ariaLabel: "Link" });
  const copied = await navigator.clipboard?.writeText(value).then(
    () => true,
    () => false,
  );
  tell(copied ? "Copied. This link carries the file:" : "This link carries the file:", field);
  field.select();
};
control("reset").onclick = () => {
  const original = files.shipped.get(openPath);
  if (original !== undefined) {
    editor.replace(original);
    tell("Undo in the editor brings your text back.");
  } else if (confirm(`Delete ${nameOf(openPath)}?`)) {
    files.forget(openPath);
    open(files.current);
  }
};
addEventListener("hashchange", followLink);

open(files.current);
await followLink();
