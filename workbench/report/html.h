// The pieces of the web page. Each appends HTML.
#ifndef WORKBENCH_REPORT_HTML_H
#define WORKBENCH_REPORT_HTML_H

#include "sampling/refute/portrait.h"
#include "workbench/report/parts.h"

// markup.c: all that users wrote passes through these.
void html_span(Text *out, const char *text, size_t length);
void html_text(Text *out, const char *text);
void html_element(Text *out, const char *tag, const char *text);
// Lines as in workbench/witness.h.
void html_remarks(Text *out, const char *lines);

// style.c
extern const char html_style[];

// compare.c: the code of two runs or games, side by side, with what differs marked.
void html_comparison(Text *out, const Expr *left, const Expr *right);

// figures.c. `sides` are the two runs or games, where the claim or hop has them.
void html_chart(Text *out, const Witness *witness, const Expr *const sides[2]);
void html_portrait(Text *out, const Portrait *portrait);

#endif
