// Source text as LaTeX. Only ASCII comes out, and nothing that a user wrote becomes a command.
#ifndef WORKBENCH_REPORT_FORMULA_H
#define WORKBENCH_REPORT_FORMULA_H

#include "base/text.h"

// For text mode.
void latex_text(Text *out, const char *text);

// For math mode: code as the printer writes it, or a bound as the prover does.
void latex_formula(Text *out, const char *source);

#endif
