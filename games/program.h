// The typed program and the questions that can be put to it: all that an engine sees of games/.
#ifndef GAMES_PROGRAM_H
#define GAMES_PROGRAM_H

#include "games/print/print.h"
#include "games/tree/cells.h"
#include "games/tree/labels.h"
#include "games/tree/limits.h"
#include "games/tree/tree.h"
#include "games/tree/types.h"
#include "games/tree/walk.h"

#endif
