// Reading source: whole programs, exercises with their answers, and the tokens and syntax tree
// that editors and reports work on.
#ifndef GAMES_LOAD_H
#define GAMES_LOAD_H

#include "games/check/exercise.h"
#include "games/check/library.h"
#include "games/check/module.h"
#include "games/program.h"
#include "games/syntax/encoding.h"
#include "games/syntax/syntax.h"

#endif
