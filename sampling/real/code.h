// An expression compiled for many runs in one runner. Calls and games are laid out inline, every
// variable has its registers, and wide bit strings and tuples lie there unboxed. What has no
// instruction of its own goes to the interpreter one operator at a time, so both read the same tape
// in the same way.
#ifndef SAMPLING_REAL_CODE_H
#define SAMPLING_REAL_CODE_H

#include "sampling/real/runner.h"

// How a value lies in registers: as limbs, as its parts in order, or else as one Value.
typedef struct Packing Packing;
struct Packing {
  size_t words;
  size_t bits; // of limbs, or 0
  bool is_tuple;
  VECTOR(const Packing *) parts;
};

typedef enum {
  CODE_COPY, // to = a, as the next three over `words` registers
  CODE_XOR,  // to = a xor b
  CODE_AND,
  CODE_OR,
  CODE_EQUAL,    // to = whether the `words` registers at a and b are equal
  CODE_DRAW,     // to = a cell of `packing`
  CODE_CIPHER,   // to = `fitting` with key a on block b
  CODE_BOX,      // to = the Value of what `packing` has at a
  CODE_UNBOX,    // the other way
  CODE_EVALUATE, // to = `expr`, whose variables are registers
  CODE_EXECUTE,  // `stmt`, likewise
  CODE_JUMP,     // to instruction `to`
  CODE_UNLESS,   // the same, unless a is true
  CODE_LOOP,     // `stmt` is about to count from a to b
  CODE_ROUND,    // jumps unless a is below b, and spends `words` of work
  CODE_COUNT,    // to = to + 1
  CODE_END,
} Opcode;

typedef struct {
  Opcode opcode;
  size_t to, a, b, words;
  union {
    const Packing *packing;
    const Fitting *fitting;
    const Expr *expr;
    const Stmt *stmt;
  };
} CodeStep;

// The inputs are the first registers, as Values.
struct Code {
  VECTOR(CodeStep) steps;
  VECTOR(uint64_t) registers;
  size_t input_count, result;
};

// In the runner's arena. NULL if it is too long, or has a recursion, a `while`, a loop over a
// collection, a quantifier or a comprehension.
Code *code_compile(Runner *runner, const Frame *frame, const Expr *expr);

// As runner_run.
Value code_run(Runner *runner, Code *code, const Value *inputs);

void code_unbox(const Packing *packing, Value value, uint64_t *to);

#endif
