#include "workbench/shard.h"

#include "games/program.h"
#include "sampling/real/stream.h"
#include "workbench/json.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_LISTED = 10 };

// The last version that changed which tapes a shard has, or how a job is printed.
#define PARTS_VERSION "0.1.0"

static const char *digest(Arena *arena, const char *purpose, const char *text) {
  Seed hash = seed_derive(purpose, text);
  Text hex = {.arena = arena};
  for (size_t i = 0; i < sizeof hash.bytes; i++) text_format(&hex, "%02x", hash.bytes[i]);
  return text_string(&hex);
}

// Paths, comments and layout are left out, so that machines may differ in them.
static const char *name_job(const Session *session, const Query *query, uint64_t shards) {
  const Program *program = module_program(session->module);
  Text job = {.arena = session->arena, .for_digest = true};
  text_format(&job, "%s\n%llu\n", PARTS_VERSION, (unsigned long long)shards);
  print_program(&job, program);
  print_expr(&job, query->expr);
  for (size_t i = 0; session->settings.values && i < program->params.count; i++) {
    if (!session->settings.values[i]) continue;
    text_format(&job, "\n%s=", program->params.items[i]->name);
    text_integer(&job, session->settings.values[i]);
  }
  return digest(session->arena, "job", text_string(&job));
}

static const char *checksum_of(Arena *arena, const json_t *part) {
  return digest(arena, "part", json_source(arena, part, JSON_COMPACT | JSON_SORT_KEYS));
}

const char *shard_count(Session *session, const Query *query, Shard shard, uint64_t limit) {
  Arena *arena = session->arena;
  if (!session_has_algorithm(session, seed_lacks())) return NULL;
  const Exact *exact = evaluate_exact(session, query, shard, limit);
  if (!exact) return NULL;
  json_t *count = json_exact(exact), *shares = json_object_get(count, "distribution");
  json_object_del(count, "failure");
  EACH (i, exact->distribution)
    json_object_set_new(json_array_get(shares, i), "rank",
                        json_text(exact->distribution.items[i].rank));
  json_t *part =
      json_pack("{ss sI sI so}", "job", name_job(session, query, shard.count), "shard",
                (json_int_t)shard.index + 1, "shards", (json_int_t)shard.count, "partial", count);
  json_object_set_new(part, "checksum", json_string(checksum_of(arena, part)));
  const char *line = arena_format(arena, "%s\n", json_source(arena, part, JSON_COMPACT));
  json_decref(part);
  return line;
}

typedef struct {
  Session *session;
  const char *job, *first_path;
  json_int_t shards;
  const char **paths; // by shard, from 0: where it was found
  mpq_ptr value;
  Map masses; // by rank
  Exact *sum;
} Joiner;

static void clear_rational(void *rational) { mpq_clear(rational); }

static mpq_ptr new_rational(Arena *arena) {
  mpq_ptr rational = arena_alloc(arena, 1, sizeof(mpq_t));
  mpq_init(rational);
  arena_defer(arena, clear_rational, rational);
  return rational;
}

static bool add_rational(mpq_ptr sum, const char *text) {
  mpq_t term;
  mpq_init(term);
  bool valid = text && !mpq_set_str(term, text, 10) && mpz_sgn(mpq_denref(term)) > 0;
  if (valid) {
    mpq_canonicalize(term);
    mpq_add(sum, sum, term);
  }
  mpq_clear(term);
  return valid;
}

static bool add_count(Joiner *merger, json_t *count) {
  Arena *arena = merger->session->arena;
  json_t *shares = json_object_get(count, "distribution");
  if (!json_is_array(shares)) {
    merger->sum->value = merger->value;
    return add_rational(merger->value, json_string_value(json_object_get(count, "value")));
  }
  for (size_t i = 0; i < json_array_size(shares); i++) {
    const char *value = NULL, *rank = NULL, *mass = NULL;
    if (json_unpack(json_array_get(shares, i), "{ss ss ss}", "value", &value, "rank", &rank, "mass",
                    &mass))
      return false;
    void **sum = map_slot(arena, &merger->masses, rank, strlen(rank) + 1);
    if (!*sum) {
      *sum = new_rational(arena);
      PUSH(arena, merger->sum->distribution,
           (Share){arena_format(arena, "%s", value), arena_format(arena, "%s", rank), *sum});
    }
    if (!add_rational(*sum, mass)) return false;
  }
  return true;
}

// Returns NULL, or what is wrong with the part.
static const char *add_part(Joiner *merger, json_t *part, const char *path) {
  Arena *arena = merger->session->arena;
  const char *job = NULL, *checksum = NULL;
  json_int_t shard = 0, shards = 0;
  json_t *count = NULL;
  if (json_unpack(part, "{ss sI sI so ss}", "job", &job, "shard", &shard, "shards", &shards,
                  "partial", &count, "checksum", &checksum) ||
      shard < 1 || shard > shards || shards > WORKBENCH_MOST_SHARDS)
    return "this is not a part that `exact --shard` wrote";
  checksum = arena_format(arena, "%s", checksum);
  json_object_del(part, "checksum");
  if (strcmp(checksum, checksum_of(arena, part)) != 0)
    return arena_format(arena, "part %lld is damaged: it does not match its checksum", shard);
  if (!merger->job) {
    merger->job = arena_format(arena, "%s", job);
    merger->first_path = path;
    merger->shards = shards;
    merger->paths = NEW_ARRAY(arena, const char *, (size_t)shards);
  }
  if (strcmp(job, merger->job) != 0 || shards != merger->shards)
    return arena_format(arena,
                        "part %lld belongs to another job than the first part in %s: the program, "
                        "expression, parameters, number of shards or version differ",
                        shard, merger->first_path);
  if (merger->paths[shard - 1])
    return arena_format(arena, "part %lld is repeated: it is also in %s", shard,
                        merger->paths[shard - 1]);
  merger->paths[shard - 1] = path;
  return add_count(merger, count) ? NULL : "this is not a part that `exact --shard` wrote";
}

static bool add_text(Joiner *merger, const Source *source) {
  Session *session = merger->session;
  for (size_t at = 0; (at += strspn(source->text + at, " \t\r\n")) < source->length;) {
    json_error_t error;
    json_t *part =
        json_loadb(source->text + at, source->length - at, JSON_DISABLE_EOF_CHECK, &error);
    const char *problem = part ? add_part(merger, part, source->path)
                               : "this is cut short, or is not a part that `exact --shard` wrote";
    json_decref(part);
    if (problem)
      return session_error(session, (Span){0},
                           arena_format(session->arena, "%s: %s", source->path, problem), NULL);
    at += (size_t)error.position;
  }
  return true;
}

static bool is_whole(const Joiner *merger) {
  Session *session = merger->session;
  if (!merger->job) return session_error(session, (Span){0}, "there is no part to merge", NULL);
  Text list = {.arena = session->arena};
  size_t missing = 0;
  for (json_int_t shard = 0; shard < merger->shards; shard++)
    if (!merger->paths[shard] && missing++ < MOST_LISTED)
      text_format(&list, "%s%lld", list.length ? ", " : "", shard + 1);
  return !missing ||
         session_error(session, (Span){0},
                       arena_format(session->arena, "%zu of %lld parts %s missing: %s%s", missing,
                                    merger->shards, missing == 1 ? "is" : "are", text_string(&list),
                                    missing > MOST_LISTED ? ", ..." : ""),
                       NULL);
}

static int by_rank(const void *a, const void *b) {
  return strcmp(((const Share *)a)->rank, ((const Share *)b)->rank);
}

const Exact *shard_merge(Session *session, const Source *texts, size_t count) {
  Arena *arena = session->arena;
  if (!session_has_algorithm(session, seed_lacks())) return NULL;
  Exact *sum = NEW(arena, Exact);
  Joiner merger = {.session = session, .value = new_rational(arena), .sum = sum};
  for (size_t i = 0; i < count; i++)
    if (!add_text(&merger, &texts[i])) return NULL;
  if (!is_whole(&merger)) return NULL;
  if (sum->value) return sum;
  if (sum->distribution.count)
    qsort(sum->distribution.items, sum->distribution.count, sizeof(Share), by_rank);
  mpq_ptr failure = new_rational(arena);
  mpq_set_ui(failure, 1, 1);
  EACH (i, sum->distribution) mpq_sub(failure, failure, sum->distribution.items[i].mass);
  sum->failure = failure;
  return sum;
}
