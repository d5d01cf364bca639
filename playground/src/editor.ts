// The editor, with verdicts and errors at their places.
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, StateEffect, StateField, type Text } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  keymap,
  lineNumbers,
  WidgetType,
} from "@codemirror/view";
import { element } from "./dom";
import { tapeproofLanguage } from "./language";
import type { Claim, Place, Position, Problem } from "./protocol";

class Label extends WidgetType {
  constructor(
    readonly className: string,
    readonly text: string,
  ) {
    super();
  }

  override eq(other: Label): boolean {
    return other.className === this.className && other.text === this.text;
  }

  toDOM(): HTMLElement {
    return element("span", this.className, this.text);
  }
}

const setLabels = StateEffect.define<DecorationSet>();

const labels = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, change) =>
    change.effects.find((effect) => effect.is(setLabels))?.value ?? old.map(change.changes),
  provide: (field) => EditorView.decorations.from(field),
});

function offsetOf(text: Text, { line, column }: Position): number {
  if (line > text.lines) return text.length;
  const { from, text: characters } = text.line(line);
  return from + [...characters].slice(0, column - 1).join("").length;
}

/** A label for the end of a line, such as the mark of the answer that starts there. */
export interface Badge {
  line: number;
  className: string;
  text: string;
}

const basics = [lineNumbers(), EditorView.lineWrapping, tapeproofLanguage];

export function showSource(parent: HTMLElement, text: string): void {
  const extensions = [basics, EditorState.readOnly.of(true), EditorView.editable.of(false)];
  parent.replaceChildren(new EditorView({ doc: text, extensions }).dom);
}

export class Editor {
  private readonly view: EditorView;
  private path = "";

  constructor(
    parent: HTMLElement,
    private readonly onEdit: (text: string) => void,
  ) {
    this.view = new EditorView({ parent });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  open(path: string, text: string): void {
    this.path = path;
    const extensions = [
      basics,
      history(),
      bracketMatching(),
      labels,
      keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
      EditorView.contentAttributes.of({ "aria-label": "Source" }),
      EditorView.updateListener.of((update) => {
        if (update.docChanged) this.onEdit(this.text);
      }),
    ];
    this.view.setState(EditorState.create({ doc: text, extensions }));
  }

  /** As an edit, which can be undone. */
  replace(text: string): void {
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert: text } });
  }

  /** The claim must be from a check of the present text. */
  insertProof({ range, found }: Claim): void {
    if (!found) return;
    const { from, to } = this.span(range);
    const text = this.view.state.doc;
    const end = text.sliceString(to - 1, to) === ";" ? to - 1 : to;
    // A comment right above the claim stays with it.
    let start = text.lineAt(from).from === from ? from : undefined;
    while (start && text.lineAt(start - 1).text.startsWith("//"))
      start = text.lineAt(start - 1).from;
    const games = found.games.trim() && `${found.games.trim()}\n\n`;
    const proof = `\n${found.proof.trim()}`;
    this.view.dispatch({
      changes: [
        { from: start ?? from, insert: games },
        { from: end, to: text.sliceString(end, end + 1) === ";" ? end + 1 : end, insert: proof },
      ],
      selection: { anchor: end + games.length + proof.length },
      scrollIntoView: true,
    });
  }

  annotate(problems: Problem[], claims: Claim[], badges: Badge[]): void {
    const text = this.view.state.doc;
    const diagnostics: Diagnostic[] = [];
    const notes = badges.map(({ line, className, text: label }) =>
      this.label(text.line(line).to, `badge ${className}`, label),
    );
    for (const { range, severity, message, fix } of problems) {
      const here = range?.file === this.path;
      if (!here && severity === "warning") continue;
      const span = here ? this.span(range) : { from: 0, to: 0 };
      const where = range && !here ? `${range.file}:${range.from.line}: ` : "";
      const words = `${where}${message}${fix ? `\nhelp: ${fix}` : ""}`;
      diagnostics.push({ ...span, severity, message: words });
      notes.push(this.label(text.lineAt(span.from).to, `problem ${severity}`, words, true));
    }
    for (const { mark, stuck, verdict, remarks } of claims) {
      if (mark.file !== this.path) continue;
      notes.push(this.label(text.lineAt(this.span(mark).from).to, `badge ${verdict}`, verdict));
      if (verdict === "proved") continue;
      const severity = verdict === "refuted" ? "error" : "warning";
      for (const place of [mark, ...stuck.filter(({ file }) => file === this.path)])
        diagnostics.push({ ...this.span(place), severity, message: remarks.trimEnd() });
    }
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics), {
      effects: setLabels.of(Decoration.set(notes, true)),
    });
  }

  private label(at: number, className: string, text: string, block = false) {
    return Decoration.widget({ widget: new Label(className, text), side: 1, block }).range(at);
  }

  private span({ from, to }: Place): { from: number; to: number } {
    const text = this.view.state.doc;
    return { from: offsetOf(text, from), to: offsetOf(text, to) };
  }
}
