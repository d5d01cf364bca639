// A checked file as a document. The review was made with `explain`.
#ifndef WORKBENCH_REPORT_REPORT_H
#define WORKBENCH_REPORT_REPORT_H

#include "workbench/check.h"

// One page with no script, which loads nothing else.
void report_html(Text *out, Session *session, const Review *review, const char *title);

// A whole document for pdflatex, whose parts can be pasted into a paper.
void report_latex(Text *out, Session *session, const Review *review, const char *title);

#endif
