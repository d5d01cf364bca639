// The pane beside the editor: a report, a sheet of marks, or what went wrong.
import { button, byId, element } from "./dom";
import type { Badge } from "./editor";
import type { Checked, Claim, Mark, Marked, Outcome, Verdict } from "./protocol";

const VERDICTS: Verdict[] = ["proved", "refuted", "unproved"];

const frame = byId("report", HTMLIFrameElement);
const notes = byId("notes", HTMLElement);
const found = byId("found", HTMLElement);

function colourOf({ mark, score, max_score }: Mark): string {
  if (mark === "missing") return "missing";
  if (mark === "correct" || (score && score === max_score)) return "proved";
  return mark === "unproved" ? "unproved" : "refuted";
}

/** The frame runs no script. Its content is swapped in place, which keeps the scroll position. */
function showReport(html: string): void {
  const page = frame.contentDocument;
  frame.hidden = !html;
  if (!page || !html) return;
  const parsed = new DOMParser().parseFromString(html, "text/html");
  page.head.replaceChildren(...parsed.querySelectorAll("style"));
  page.body.replaceChildren(...parsed.body.childNodes);
  page.body.querySelector("h1")?.remove();
  page.body.onclick = (event) => {
    const target = (event.target as Element).closest("a")?.getAttribute("href");
    if (!target) return;
    event.preventDefault();
    page.getElementById(target.slice(1))?.scrollIntoView();
  };
}

/** Prose starts in the first column, and what is to be shown as it is starts with a space. */
function remarks(lines: string): HTMLElement[] {
  return Array.from(lines.matchAll(/(?:^ .*\n?)+|^.+/gm), ([part]) =>
    part.startsWith(" ") ? element("pre", "", part) : element("p", "", part),
  );
}

function showChecked(checked: Checked, onInsert: (claim: Claim) => void): void {
  if (checked.messages) notes.append(element("pre", "", checked.messages));
  for (const claim of checked.claims)
    if (claim.found)
      found.append(button(`Insert the proof of ${claim.name}`, () => onInsert(claim)));
}

function showMarked({ sheet }: Marked): void {
  notes.append(element("h2", "", `${sheet.score} of ${sheet.max_score} points`));
  notes.append(...remarks(sheet.remarks));
  for (const mark of sheet.exercises) {
    const badge = element("span", `badge ${colourOf(mark)}`, mark.mark);
    const points = element("small", "", `${mark.score} of ${mark.max_score}`);
    const heading = element("h3", "", badge, ` ${mark.name} `, points);
    notes.append(element("section", "mark", heading, ...remarks(mark.feedback)));
  }
}

export function clearResults(): void {
  notes.replaceChildren();
  found.replaceChildren();
  frame.hidden = true;
}

export function showResults(outcome: Outcome, onInsert: (claim: Claim) => void): void {
  notes.replaceChildren();
  found.replaceChildren();
  showReport(outcome.kind === "checked" ? outcome.report : "");
  if (outcome.kind === "checked") showChecked(outcome, onInsert);
  else if (outcome.kind === "marked") showMarked(outcome);
  else notes.append(element("p", "refuted", outcome.reason));
}

export function summaryOf(outcome: Outcome): string {
  if (outcome.kind === "failed") return "Not checked";
  if (outcome.kind === "marked")
    return `${outcome.sheet.score} of ${outcome.sheet.max_score} points`;
  const errors = outcome.problems.filter(({ severity }) => severity === "error").length;
  if (errors) return errors === 1 ? "1 error" : `${errors} errors`;
  const counts = VERDICTS.flatMap((verdict) => {
    const count = outcome.claims.filter((claim) => claim.shown && claim.verdict === verdict).length;
    return count ? [`${count} ${verdict}`] : [];
  });
  return counts.join(", ") || "No claims to check";
}

/** Each mark, for the line on which its answer starts. */
export function badgesOf({ sheet }: Marked, text: string): Badge[] {
  return text.split("\n").flatMap((line, index) => {
    const name = /^\s*answer\s+([^\s=;]+)/.exec(line)?.[1];
    const mark = sheet.exercises.find((exercise) => exercise.name === name);
    if (!mark) return [];
    const label = `${mark.mark}, ${mark.score} of ${mark.max_score}`;
    return [{ line: index + 1, className: colourOf(mark), text: label }];
  });
}
