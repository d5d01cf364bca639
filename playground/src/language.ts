// Highlighting, from the grammar that the VS Code extension has.
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";
import grammar from "../../editors/vscode/grammar.json";

const STYLES: [string, string][] = [
  ["comment", "comment"],
  ["string", "string"],
  ["constant", "number"],
  ["support", "typeName"],
];

// Of a declaration, only the keyword is coloured, so only the first group is taken.
const rules = grammar.patterns.flatMap(({ name, match }) => {
  if (!match) return [];
  const style = STYLES.find(([scope]) => name?.startsWith(scope))?.[1] ?? "keyword";
  return [
    { pattern: new RegExp(match.replaceAll("\\h", "[\\da-fA-F]"), "y"), style, whole: !!name },
  ];
});

const parser = StreamLanguage.define<{ inComment: boolean }>({
  startState: () => ({ inComment: false }),
  token(stream, state) {
    if (state.inComment || stream.match("/*")) {
      state.inComment = !stream.match(/^.*?\*\//);
      if (state.inComment) stream.skipToEnd();
      return "comment";
    }
    for (const { pattern, style, whole } of rules) {
      pattern.lastIndex = stream.pos;
      const found = pattern.exec(stream.string);
      if (!found) continue;
      stream.pos += (found[whole ? 0 : 1] ?? found[0]).length;
      return style;
    }
    if (!stream.match(/^[\w']+/)) stream.next();
    return null;
  },
  languageData: { commentTokens: { line: "//" } },
});

const colours = HighlightStyle.define([
  { tag: tags.comment, class: "tp-comment" },
  { tag: tags.keyword, class: "tp-keyword" },
  { tag: tags.typeName, class: "tp-type" },
  { tag: [tags.number, tags.string], class: "tp-constant" },
]);

export const tapeproofLanguage = [parser, syntaxHighlighting(colours)];
