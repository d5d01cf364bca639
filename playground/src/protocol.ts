// What passes between the page, the worker and checker/serve.c.

/** Both count from 1; the column counts characters, not UTF-16 units. */
export interface Position {
  line: number;
  column: number;
}

export interface Place {
  file: string;
  from: Position;
  to: Position;
}

export interface Problem {
  severity: "error" | "warning";
  message: string;
  fix: string | null;
  range: Place | null;
}

export type Verdict = "proved" | "refuted" | "unproved";

export interface Claim {
  name: string;
  verdict: Verdict;
  remarks: string;
  index: number;
  shown: boolean;
  range: Place;
  mark: Place;
  /** The written hops that are not proved. */
  stuck: Place[];
  /** What search found: declarations for above the claim, and a proof for the place of its `;`. */
  found: { games: string; proof: string } | null;
}

export interface Checked {
  kind: "checked";
  claims: Claim[];
  problems: Problem[];
  /** The problems as a compiler prints them. */
  messages: string;
  /** A whole web page, or empty if the file does not load. */
  report: string;
}

export interface Mark {
  name: string;
  mark: string;
  score: number;
  max_score: number;
  feedback: string;
}

export interface Marked {
  kind: "marked";
  sheet: { score: number; max_score: number; remarks: string; exercises: Mark[] };
  problems: Problem[];
}

export interface Failed {
  kind: "failed";
  reason: string;
}

export type Outcome = Checked | Marked | Failed;

export interface Job {
  /** Every file that may be imported, by its path. */
  files: Record<string, string>;
  path: string;
  /** If given, `path` is marked against this file. */
  assignment?: string | undefined;
}

/** The page compiles each program once, so that a new worker starts quickly. */
export interface Order {
  job: Job;
  checker: WebAssembly.Module;
  z3?: WebAssembly.Module | undefined;
}

export type Reply = Outcome | { kind: "needs-z3" };
