#include "sampling/refute/coupling.h"

#include "sampling/refute/image.h"
#include "sampling/run/domain.h"
#include "sampling/run/operators.h"
#include "sampling/run/print.h"
#include "sampling/run/tape.h"
#include "sampling/run/visit.h"

#include <string.h>

// Where a right cell's value comes from: a mapping, a partner, or neither.
typedef struct {
  const Expr *value;
  size_t number;  // of the cell among those that the mapping names, from 0
  size_t partner; // or NO_CELL
} Origin;

#define NO_CELL SIZE_MAX

// Here the left side is the one whose cells are given, even if it stands on the right in the claim.
struct CoupledRuns {
  const Claim *claim;
  bool reversed;
  NamedCells cells[2];
  Map sites[2];    // to the cell
  Origin *origins; // by right cell
  Map restricted;  // the names of cells that are somewhere drawn from less than their type
  Arena *arena;
};

static bool has_name(const NamedCell *cell, CellName name) {
  return !strcmp(cell->name, name.name) &&
         (!name.routine || (cell->routine && !strcmp(cell->routine, name.routine)));
}

// The cell that a name means, in the mapping of the cell with this number.
static size_t cell_named(NamedCells cells, CellName name, size_t number) {
  size_t seen = 0, last = NO_CELL;
  EACH (i, cells) {
    if (!has_name(&cells.items[i], name)) continue;
    if (seen++ == (name.ordinal ? name.ordinal - 1 : number)) return i;
    last = i;
  }
  return seen == 1 && !name.ordinal ? last : NO_CELL;
}

static bool note_restriction(void *context, const Stmt *stmt) {
  CoupledRuns *coupling = context;
  if (stmt->kind == STMT_SAMPLE && (stmt->low || stmt->excluded || stmt->value))
    *map_slot(coupling->arena, &coupling->restricted, stmt->name, strlen(stmt->name)) = coupling;
  return true;
}

typedef VECTOR(size_t) Positions;

static void pair_by_name(CoupledRuns *coupling) {
  Arena *arena = coupling->arena;
  NamedCells left = coupling->cells[SIDE_LEFT], right = coupling->cells[SIDE_RIGHT];
  Map waiting = {0};
  for (size_t i = left.count; i--;) {
    void **entry = map_slot(arena, &waiting, left.items[i].name, strlen(left.items[i].name));
    if (!*entry) *entry = NEW(arena, Positions);
    PUSH(arena, *(Positions *)*entry, i);
  }
  EACH (i, right) {
    Positions *same = map_get(&waiting, right.items[i].name, strlen(right.items[i].name));
    size_t partner = same && same->count ? same->items[--same->count] : NO_CELL;
    bool fits = partner != NO_CELL && left.items[partner].type == right.items[i].type;
    coupling->origins[i].partner = fits ? partner : NO_CELL;
  }
}

static bool apply_mapping(CoupledRuns *coupling, const Mapping *mapping) {
  NamedCells right = coupling->cells[SIDE_RIGHT];
  CellName name = mapping->cell->cell;
  size_t number = 0;
  EACH (i, right) {
    if (!has_name(&right.items[i], name)) continue;
    if (!name.ordinal || name.ordinal == number + 1) {
      if (right.items[i].type != mapping->value->type) return false;
      coupling->origins[i] = (Origin){mapping->value, number, NO_CELL};
    }
    number++;
  }
  return true;
}

static bool note_side(void *sides, const Expr *expr) {
  if (expr->kind == EXPR_CELL) ((bool *)sides)[expr->side] = true;
  return true;
}

// Equations between the cells of both sides give no way to work out one tape from the other.
static bool is_a_map(const Proof *proof) {
  bool given[2] = {false, false}, read[2] = {false, false};
  EACH (i, proof->mappings) {
    given[proof->mappings.items[i].cell->side] = true;
    visit_expr(&(Tour){.expr = note_side, .context = read}, proof->mappings.items[i].value);
  }
  return !(given[0] && (given[1] || read[0])) && !(given[1] && read[1]);
}

static bool relates_two_runs(const Claim *claim) {
  if (claim->kind != CLAIM_HOLDS) return claim->kind == CLAIM_EQUIVALENT;
  const Expr *formula = claim->formula;
  if (formula->kind != EXPR_EQUAL && formula->kind != EXPR_LESS_EQUAL &&
      formula->kind != EXPR_GREATER_EQUAL)
    return false;
  for (size_t side = 0; side < 2; side++)
    if (formula->operands.items[side]->kind != EXPR_PR &&
        formula->operands.items[side]->kind != EXPR_MEAN)
      return false;
  return true;
}

const CoupledRuns *coupling_new(Arena *arena, const Claim *claim, const Proof *proof,
                                const NamedCells cells[2]) {
  if (!relates_two_runs(claim) || (proof && !is_a_map(proof))) return NULL;
  CoupledRuns *coupling = NEW(arena, CoupledRuns);
  bool reversed =
      proof && proof->mappings.count && proof->mappings.items[0].cell->side == SIDE_LEFT;
  *coupling = (CoupledRuns){.claim = claim,
                            .reversed = reversed,
                            .cells = {cells[reversed], cells[!reversed]},
                            .origins = NEW_ARRAY(arena, Origin, cells[!reversed].count),
                            .arena = arena};
  for (size_t side = 0; side < 2; side++) {
    EACH (i, coupling->cells[side]) {
      NamedCell *cell = &coupling->cells[side].items[i];
      EACH (j, cell->sites)
        *map_slot(arena, &coupling->sites[side], &cell->sites.items[j], sizeof(Site)) = cell;
    }
  }
  visit_claim(&(Tour){.stmt = note_restriction, .context = coupling, .arena = arena}, claim);
  pair_by_name(coupling);
  for (size_t i = 0; proof && i < proof->mappings.count; i++)
    if (!apply_mapping(coupling, &proof->mappings.items[i])) return NULL;
  return coupling;
}

typedef struct {
  const CoupledRuns *coupling;
  Interpreter *interpreter;
  Tape source;
  Value *locals;
  Value *given;     // by left cell
  size_t number;    // of the cell being mapped
  Value results[2]; // by side of the claim
  Image *image;
  Fault fault;
  bool faulty;
  Value strayed; // the value that is out of range
  const Type *strayed_type;
} SideRun;

static Value cannot_tell(Interpreter *interpreter, const char *reason) {
  return interpreter_halt(interpreter, HALT_UNDECIDED, reason);
}

static size_t cell_at(const CoupledRuns *coupling, Side side, const Draw *draw) {
  const NamedCell *cell = map_get(&coupling->sites[side], &draw->site, sizeof draw->site);
  return cell && cell->type == draw->type ? (size_t)(cell - coupling->cells[side].items) : NO_CELL;
}

static Value draw_fresh(SideRun *run, const Draw *draw) {
  Value value = run->source.draw(run->source.context, run->interpreter, draw);
  if (value)
    PUSH(&run->interpreter->store.arena, run->image->tapes[SIDE_LEFT], (Drawn){*draw, value});
  return value;
}

// A cell that the run did not reach is still on the tape.
static Value left_value(SideRun *run, size_t index) {
  if (run->given[index]) return run->given[index];
  const NamedCell *cell = &run->coupling->cells[SIDE_LEFT].items[index];
  if (map_get(&run->coupling->restricted, cell->name, strlen(cell->name)))
    return cannot_tell(run->interpreter,
                       "the map reads a cell whose range is not known on this tape");
  Draw draw = {0,        cell->name,  cell->type, domain_count(run->interpreter, cell->type),
               NO_VALUE, VALUE_EMPTY, 0};
  return run->given[index] = draw.count ? draw_fresh(run, &draw) : NO_VALUE;
}

static Value blame(SideRun *run, FaultKind kind, size_t cell) {
  run->faulty = true;
  run->fault.kind = kind;
  run->fault.cell = run->coupling->cells[SIDE_RIGHT].items[cell].name;
  return interpreter_halt(run->interpreter, HALT_INVALID, "the map breaks");
}

static Value right_value(SideRun *run, size_t index, const Draw *draw) {
  const Origin *origin = &run->coupling->origins[index];
  if (origin->partner != NO_CELL) return left_value(run, origin->partner);
  if (!origin->value) return draw_fresh(run, draw);
  run->number = origin->number;
  Value value =
      interpreter_evaluate(run->interpreter, origin->value, &(Environment){.locals = run->locals});
  return !value && run->interpreter->halt == HALT_FAILED ? blame(run, FAULT_UNDEFINED, index)
                                                         : value;
}

static Value observe(void *context, Interpreter *interpreter, const Expr *expr,
                     const Environment *scope) {
  (void)scope;
  SideRun *run = context;
  if (expr->kind == EXPR_RESULT && run->results[expr->side]) return run->results[expr->side];
  if (expr->kind != EXPR_CELL) return cannot_tell(interpreter, "this has no value in a single run");
  NamedCells cells = run->coupling->cells[SIDE_LEFT];
  size_t index = cell_named(cells, expr->cell, run->number);
  interpreter->store.work += cells.count / 4;
  if (index == NO_CELL || cells.items[index].type != expr->type)
    return cannot_tell(interpreter, "the map names a cell that is not there");
  return left_value(run, index);
}

static Value draw_left(void *context, Interpreter *interpreter, const Draw *draw) {
  SideRun *run = context;
  size_t index = cell_at(run->coupling, SIDE_LEFT, draw);
  if (index == NO_CELL) return cannot_tell(interpreter, "a draw has no cell in the proof");
  return run->given[index] = draw_fresh(run, draw);
}

static Value draw_right(void *context, Interpreter *interpreter, const Draw *draw) {
  SideRun *run = context;
  size_t index = cell_at(run->coupling, SIDE_RIGHT, draw);
  if (index == NO_CELL) return cannot_tell(interpreter, "a draw has no cell in the proof");
  Value value = right_value(run, index, draw);
  if (!value) return NO_VALUE;
  if (!draw_admits(interpreter, draw, value)) {
    run->strayed = value;
    run->strayed_type = draw->type;
    return blame(run, FAULT_RANGE, index);
  }
  PUSH(&interpreter->store.arena, run->image->tapes[SIDE_RIGHT], (Drawn){*draw, value});
  return value;
}

static const Expr *side_of(const Claim *claim, size_t side) {
  return claim->kind == CLAIM_HOLDS ? claim->formula->operands.items[side] : claim->sides[side];
}

static bool run_side(SideRun *run, Side side) {
  Interpreter *interpreter = run->interpreter;
  const Claim *claim = run->coupling->claim;
  interpreter->tape = (Tape){side == SIDE_LEFT ? draw_left : draw_right, run};
  Value *locals = arena_copy(&interpreter->store.arena, run->locals, claim->frame.variables.count,
                             sizeof(Value));
  size_t in_claim = side ^ run->coupling->reversed;
  run->results[in_claim] = interpreter_run(interpreter, side_of(claim, in_claim), locals);
  if (interpreter->halt == HALT_FAILED) interpreter->halt = HALT_NONE;
  return !interpreter->halt;
}

// False also if the interpreter halts.
static bool results_are_related(SideRun *run) {
  const Claim *claim = run->coupling->claim;
  Value left = run->results[SIDE_LEFT], right = run->results[SIDE_RIGHT];
  if (claim->kind == CLAIM_HOLDS)
    return comparison_holds(claim->formula->kind,
                            number_order(left ? left : VALUE_ZERO, right ? right : VALUE_ZERO));
  if (!left || !right) return left == right || claim->partial;
  if (!claim->formula) return value_equal(left, right);
  Value truth =
      interpreter_evaluate(run->interpreter, claim->formula, &(Environment){.locals = run->locals});
  if (run->interpreter->halt == HALT_FAILED) run->interpreter->halt = HALT_NONE;
  return truth == VALUE_TRUE;
}

Bindings cells_describe(Arena *arena, Interpreter *interpreter, DrawnCells cells) {
  Bindings bindings = {0};
  EACH (i, cells)
    PUSH(arena, bindings,
         (Binding){
             cells.items[i].draw.name,
             value_string(arena, interpreter, cells.items[i].draw.type, cells.items[i].value)});
  return bindings;
}

static Fault *show_fault(Arena *arena, const SideRun *run) {
  Fault *fault = arena_copy(arena, &run->fault, 1, sizeof *fault);
  fault->tapes[0] = cells_describe(arena, run->interpreter, run->image->tapes[SIDE_LEFT]);
  fault->image = cells_describe(arena, run->interpreter, run->image->tapes[SIDE_RIGHT]);
  if (fault->kind == FAULT_RANGE)
    fault->value = value_string(arena, run->interpreter, run->strayed_type, run->strayed);
  for (size_t side = 0; side < 2 && fault->kind == FAULT_RESULTS; side++) {
    const Expr *expr = side_of(run->coupling->claim, side);
    if (run->coupling->claim->kind == CLAIM_HOLDS) expr = expr->operands.items[0];
    fault->results[side] = value_string(arena, run->interpreter, expr->type, run->results[side]);
  }
  return fault;
}

Fault *coupling_trace(Arena *arena, Interpreter *interpreter, const CoupledRuns *coupling,
                      Value *locals, Image *image) {
  Arena *store = &interpreter->store.arena;
  *image = (Image){.reversed = coupling->reversed};
  SideRun run = {.coupling = coupling,
                 .interpreter = interpreter,
                 .source = interpreter->tape,
                 .given = NEW_ARRAY(store, Value, coupling->cells[SIDE_LEFT].count),
                 .fault = {.reversed = coupling->reversed},
                 .image = image};
  run.locals = locals;
  Observer outer = interpreter->observer;
  interpreter->observer = (Observer){observe, &run};
  if (run_side(&run, SIDE_LEFT) && run_side(&run, SIDE_RIGHT) && !results_are_related(&run) &&
      !interpreter->halt) {
    run.faulty = true;
    run.fault.kind = FAULT_RESULTS;
  }
  interpreter->observer = outer;
  interpreter->tape = run.source;
  if (!run.faulty) return NULL;
  interpreter->halt = HALT_NONE;
  return show_fault(arena, &run);
}

const Fault *coupling_run(Arena *arena, Interpreter *interpreter, const CoupledRuns *coupling,
                          Value *locals) {
  Image image;
  return coupling_trace(arena, interpreter, coupling, locals, &image);
}
