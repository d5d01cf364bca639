// The files of proofs/std/, which the build embeds in a generated source file.
#ifndef GAMES_CHECK_LIBRARY_H
#define GAMES_CHECK_LIBRARY_H

#include "base/source.h"

// Paths are as imported, such as "std/prf.tp". Ends with an entry whose path is NULL.
extern const Source standard_library[];

#endif
