// Results as JSON; docs/commands.md lists the fields. The caller owns what is returned.
#ifndef WORKBENCH_JSON_H
#define WORKBENCH_JSON_H

#include "workbench/check.h"
#include "workbench/evaluate.h"

#include <jansson.h>

// JSON's null for NULL. Of a string that is not UTF-8, as a path may be, only ASCII is kept.
json_t *json_text(const char *string);

// Fifteen digits keep 0.99 from being written as 0.98999999999999999.
enum { JSON_DIGITS = 15 };
#define JSON_FOR_PEOPLE (JSON_INDENT(2) | JSON_REAL_PRECISION(JSON_DIGITS))

// Written out, with the flags of json_dumps.
const char *json_source(Arena *arena, const json_t *json, size_t flags);

// Appends each diagnostic to the array of its severity.
void json_diagnostics(const Diagnostics *diagnostics, json_t *errors, json_t *warnings);

json_t *json_result(const Result *result, bool explain);
json_t *json_exact(const Exact *exact);
json_t *json_run(const Execution *run);
json_t *json_attack(const Attack *attack);
json_t *json_estimate(const Estimate *estimate);

#endif
