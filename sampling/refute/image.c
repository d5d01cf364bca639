#include "sampling/refute/image.h"

#include "sampling/count/walk.h"

// What has been mapped to one right tape.
typedef struct {
  DrawnCells first;
  Ratio mass;
} Preimage;

static Ratio mass_of(ValueStore *store, DrawnCells cells) {
  Ratio mass = RATIO_ONE;
  EACH (i, cells) mass.bottom = number_multiply(store, mass.bottom, cells.items[i].draw.count);
  return mass;
}

static Fault *add_image(Arena *arena, Enumerator *enumerator, Map *preimages, const Image *image) {
  Interpreter *interpreter = &enumerator->interpreter;
  ValueStore *store = &interpreter->store;
  DrawnCells left = image->tapes[SIDE_LEFT], right = image->tapes[SIDE_RIGHT];
  Value *key = NEW_ARRAY(&store->arena, Value, right.count);
  EACH (i, right) key[i] = keep_value(&enumerator->keep, right.items[i].value);
  void **entry = map_slot(&store->arena, preimages, key, right.count * sizeof *key);
  bool is_first = !*entry;
  if (is_first)
    *entry = arena_copy(&store->arena, &(Preimage){left, RATIO_ZERO}, 1, sizeof(Preimage));
  Preimage *preimage = *entry;
  preimage->mass = ratio_add(store, preimage->mass, mass_of(store, left));
  store->work += 30;
  if (ratio_compare(store, preimage->mass, mass_of(store, right)) <= 0) return NULL;
  Fault *fault = NEW(arena, Fault);
  fault->kind = is_first ? FAULT_SIZE : FAULT_COLLISION;
  fault->reversed = image->reversed;
  fault->tapes[0] = cells_describe(arena, interpreter, preimage->first);
  if (!is_first) fault->tapes[1] = cells_describe(arena, interpreter, left);
  fault->image = cells_describe(arena, interpreter, right);
  return fault;
}

Answer coupling_decide(Arena *arena, Enumerator *enumerator, const CoupledRuns *coupling,
                       Value *locals, Fault **fault) {
  Interpreter *interpreter = &enumerator->interpreter;
  Map preimages = {0};
  Walk walk;
  walk_begin(&walk, enumerator, false);
  do {
    Image image = {0};
    interpreter->halt = HALT_NONE;
    *fault = interpreter_spend(interpreter, 10)
                 ? coupling_trace(arena, interpreter, coupling, locals, &image)
                 : NULL;
    if (!*fault && !interpreter->halt) *fault = add_image(arena, enumerator, &preimages, &image);
  } while (!*fault && (!interpreter->halt || interpreter->halt == HALT_UNDECIDED) &&
           walk_next(&walk));
  walk_end(&walk);
  return *fault ? ANSWER_FALSE : interpreter->halt ? ANSWER_UNKNOWN : ANSWER_TRUE;
}
