#include "workbench/report/html.h"

#include "games/load.h"

#include <string.h>

void html_span(Text *out, const char *text, size_t length) {
  for (size_t at = 0, size = 0; at < length; at += size) {
    uint32_t character = 0;
    size = utf8_decode(text + at, length - at, &character);
    bool control =
        (character < ' ' && character != '\n') || (character >= 0x7f && character < 0xa0);
    if (!size || control)
      text_add(out, "?");
    else if (character < 0x80 && strchr("<>&\"", (int)character))
      text_format(out, "&#%u;", (unsigned)character);
    else
      text_append(out, text + at, size);
    size += !size;
  }
}

void html_text(Text *out, const char *text) { html_span(out, text, strlen(text)); }

void html_element(Text *out, const char *tag, const char *text) {
  text_format(out, "<%s>", tag);
  html_text(out, text);
  text_format(out, "</%.*s>", (int)strcspn(tag, " "), tag);
}

// Backquotes enclose code.
static void add_prose(Text *out, const char *line) {
  for (const char *open = NULL, *close = NULL;
       (open = strchr(line, '`')) && (close = strchr(open + 1, '`')); line = close + 1) {
    html_span(out, line, (size_t)(open - line));
    html_element(out, "code", arena_string(out->arena, open + 1, (size_t)(close - open - 1)));
  }
  html_text(out, line);
}

void html_remarks(Text *out, const char *lines) {
  Strings list = split_lines(out->arena, lines);
  bool verbatim = false;
  EACH (i, list) {
    const char *line = list.items[i];
    // A bound may wrap, but a table or a line with a caret under it may not.
    bool alone = i + 1 == list.count || *list.items[i + 1] != ' ';
    if (verbatim != (*line == ' '))
      text_add(out, verbatim ? "</pre>\n" : alone ? "<pre>" : "<pre class=exact>");
    verbatim = *line == ' ';
    if (verbatim) {
      html_text(out, line + 1 + (line[1] == ' '));
    } else {
      text_add(out, "<p>");
      add_prose(out, line);
      text_add(out, "</p>");
    }
    text_add(out, "\n");
  }
  if (verbatim) text_add(out, "</pre>\n");
}
