// One count split among machines. A part is one line of JSON that names its job by SHA-256.
#ifndef WORKBENCH_SHARD_H
#define WORKBENCH_SHARD_H

#include "workbench/evaluate.h"

enum { WORKBENCH_MOST_SHARDS = 1 << 20 };

// Counts one shard and gives its part, which ends in a line break.
const char *shard_count(Session *session, const Query *query, Shard shard, uint64_t limit);

// Each text holds any number of parts; together they must be all the parts of one job, once each.
// The session needs no file.
const Exact *shard_merge(Session *session, const Source *texts, size_t count);

#endif
