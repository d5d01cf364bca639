// libtapeproof: the checker of game-based proofs, for use inside another program.
// Build with `pkg-config --cflags --libs tapeproof`.
//
// The library prints nothing and keeps no global state, so threads may check at the same time. It
// runs on threads of its own, and aborts only if the system runs out of memory.
#ifndef TAPEPROOF_H
#define TAPEPROOF_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

// What a check found. It owns every string and claim that the functions below return.
typedef struct TapeproofReport TapeproofReport;

// Zeroed, these are the defaults of `tapeproof check`.
typedef struct {
  const char *set;   // parameters to fix, as "n=3,q=7"
  const char *only;  // claims to check, as "secret,correct"
  unsigned jobs;     // threads; 0 for one on each core
  bool forbid_files; // allow imports from "std/" only, as for text that is not trusted
} TapeproofOptions;

// The exit statuses of `tapeproof check`.
typedef enum {
  TAPEPROOF_ALL_PROVED,
  TAPEPROOF_NOT_ALL_PROVED,
  TAPEPROOF_BAD_INPUT,
  TAPEPROOF_ENGINES_DISAGREE, // a bug in tapeproof
} TapeproofStatus;

typedef enum { TAPEPROOF_PROVED, TAPEPROOF_REFUTED, TAPEPROOF_UNPROVED } TapeproofVerdict;

typedef struct {
  const char *name, *file;
  size_t line; // from 1
  TapeproofVerdict verdict;
  const char *remarks; // what the proof rests on, the witness, or the open step; whole lines
} TapeproofClaim;

// Neither returns NULL, and `options` may be NULL. `path` names the text in messages, and its
// folder is where imports are looked for.
TapeproofReport *tapeproof_check_file(const char *path, const TapeproofOptions *options);
TapeproofReport *tapeproof_check_text(const char *path, const char *text, size_t length,
                                      const TapeproofOptions *options);

TapeproofStatus tapeproof_status(const TapeproofReport *report);

// The claims in their order, from index 0; NULL after the last.
const TapeproofClaim *tapeproof_claim(const TapeproofReport *report, size_t index);

// Errors and warnings as a compiler prints them; empty if there are none.
const char *tapeproof_messages(const TapeproofReport *report);

// Everything, as `tapeproof check --json` prints it.
const char *tapeproof_json(const TapeproofReport *report);

// Accepts NULL.
void tapeproof_free(TapeproofReport *report);

const char *tapeproof_version(void);

#ifdef __cplusplus
}
#endif

#endif
