#include "sampling/real/code.h"
#include "sampling/run/domain.h"

enum { MOST_STEPS = 1 << 16, MOST_REGISTERS = 1 << 20, MOST_DEPTH = 400, MOST_UNBOXED_BITS = 4096 };

typedef struct InlineGame InlineGame;

// The first register of a value; or the game that it is.
typedef struct {
  size_t at;
  const InlineGame *game;
} Location;

struct InlineGame {
  const Game *game;
  Location *fields;
};

// A call that is being laid out.
typedef struct {
  Location *locals;
  const InlineGame *self;
  size_t result;
  VECTOR(size_t) returns; // the jumps to its end
} InlineCall;

typedef struct {
  Runner *runner;
  Arena *arena;
  Code *code;
  Map packings;
  size_t depth;
  bool declined; // what is emitted from then on is never run
} CodeWriter;

static const Packing *packing_of(CodeWriter *writer, const Type *type) {
  Packing *packing = map_get(&writer->packings, &type, sizeof type);
  if (packing) return packing;
  packing = NEW(writer->arena, Packing);
  packing->is_tuple = type->kind == TYPE_TUPLE;
  packing->words = !packing->is_tuple;
  for (size_t i = 0; packing->is_tuple && i < type->parts.count; i++) {
    PUSH(writer->arena, packing->parts, packing_of(writer, type->parts.items[i]));
    packing->words += packing->parts.items[i]->words;
  }
  if (type->kind == TYPE_BITS || type->kind == TYPE_ABSTRACT) {
    Value count = domain_count(&writer->runner->interpreter, type);
    size_t bits = count ? number_bits(count) - 1 : 0;
    writer->declined = writer->declined || !count;
    if (bits > SMALL_BITS && bits <= MOST_UNBOXED_BITS)
      *packing = (Packing){.words = (bits + 63) / 64, .bits = bits};
  }
  return *map_slot(writer->arena, &writer->packings, &type, sizeof type) = packing;
}

static bool is_boxed(const Packing *packing) { return !packing->bits && !packing->is_tuple; }

// Whether equal values have equal registers.
static bool is_flat(const Packing *packing) {
  EACH (i, packing->parts)
    if (!is_flat(packing->parts.items[i])) return false;
  return !is_boxed(packing);
}

static size_t reserve(CodeWriter *writer, size_t words) {
  size_t at = writer->code->registers.count;
  writer->declined = writer->declined || at + words > MOST_REGISTERS;
  for (size_t i = 0; i < words && !writer->declined; i++)
    PUSH(writer->arena, writer->code->registers, NO_VALUE);
  return at;
}

static size_t reserve_for(CodeWriter *writer, const Type *type) {
  return reserve(writer, packing_of(writer, type)->words);
}

// Returns its position.
static size_t emit(CodeWriter *writer, CodeStep step) {
  writer->declined = writer->declined || writer->code->steps.count > MOST_STEPS;
  PUSH(writer->arena, writer->code->steps, step);
  return writer->code->steps.count - 1;
}

static void land(CodeWriter *writer, size_t jump) {
  writer->code->steps.items[jump].to = writer->code->steps.count;
}

static size_t copy(CodeWriter *writer, const Type *type, size_t to, size_t from) {
  emit(writer, (CodeStep){CODE_COPY, to, from, .words = packing_of(writer, type)->words});
  return to;
}

static size_t constant(CodeWriter *writer, const Type *type, Value value) {
  size_t at = reserve_for(writer, type);
  writer->declined = writer->declined || !value;
  if (!writer->declined)
    code_unbox(packing_of(writer, type), value_copy(&writer->runner->interpreter.lasting, value),
               writer->code->registers.items + at);
  return at;
}

static size_t boxed(CodeWriter *writer, const Type *type, size_t from) {
  const Packing *packing = packing_of(writer, type);
  if (is_boxed(packing)) return from;
  size_t to = reserve(writer, 1);
  emit(writer, (CodeStep){CODE_BOX, to, from, .packing = packing});
  return to;
}

static size_t unboxed(CodeWriter *writer, const Type *type, size_t from) {
  const Packing *packing = packing_of(writer, type);
  if (is_boxed(packing)) return from;
  size_t to = reserve(writer, packing->words);
  emit(writer, (CodeStep){CODE_UNBOX, to, from, .packing = packing});
  return to;
}

// A register that holds a Value, as the interpreter can read it.
static Expr *register_expr(CodeWriter *writer, const Type *type, size_t at) {
  Variable *variable = NEW(writer->arena, Variable);
  *variable = (Variable){.type = type, .slot = at};
  return arena_copy(writer->arena,
                    &(Expr){.kind = EXPR_VARIABLE, .type = type, .variable = variable}, 1,
                    sizeof(Expr));
}

static Location *location_of(const InlineCall *call, const Variable *variable) {
  return variable->is_field && call->self ? &call->self->fields[variable->slot]
                                          : &call->locals[variable->slot];
}

static Location *reserve_all(CodeWriter *writer, Variables variables) {
  Location *locations = NEW_ARRAY(writer->arena, Location, variables.count);
  EACH (i, variables) locations[i].at = reserve_for(writer, variables.items[i]->type);
  return locations;
}

static void assign(CodeWriter *writer, const Type *type, Location *to, Location from) {
  if (type->kind == TYPE_GAME)
    to->game = from.game;
  else
    copy(writer, type, to->at, from.at);
}

static Location write_value(CodeWriter *writer, InlineCall *call, const Expr *expr);
static void write_block(CodeWriter *writer, InlineCall *call, Block block);

// Evaluates it here, and gives what stands for its value. Of NULL too.
static const Expr *outlined(CodeWriter *writer, InlineCall *call, const Expr *expr) {
  if (!expr) return NULL;
  return register_expr(writer, expr->type,
                       boxed(writer, expr->type, write_value(writer, call, expr).at));
}

static size_t write_interpreted(CodeWriter *writer, InlineCall *call, const Expr *expr) {
  Expr *own = arena_copy(writer->arena, expr, 1, sizeof *expr);
  own->operands = (Exprs){0};
  EACH (i, expr->operands)
    PUSH(writer->arena, own->operands, outlined(writer, call, expr->operands.items[i]));
  if (expr->variable) {
    Variable table = {.name = expr->variable->name, .slot = location_of(call, expr->variable)->at};
    own->variable = arena_copy(writer->arena, &table, 1, sizeof table);
  }
  size_t to = reserve(writer, 1);
  emit(writer, (CodeStep){CODE_EVALUATE, to, .expr = own});
  return unboxed(writer, expr->type, to);
}

static void write_body(CodeWriter *writer, InlineCall *callee, Block body) {
  write_block(writer, callee, body);
  EACH (i, callee->returns) land(writer, callee->returns.items[i]);
}

static size_t write_abstract(CodeWriter *writer, InlineCall *call, const Expr *expr) {
  const Fitting *fitting = runner_fitting(writer->runner, expr->routine, NULL);
  if (!fitting || fitting->primitive->kind != PRIMITIVE_CIPHER)
    return write_interpreted(writer, call, expr);
  size_t key = write_value(writer, call, expr->operands.items[0]).at;
  size_t block = write_value(writer, call, expr->operands.items[1]).at;
  size_t to = reserve_for(writer, expr->type);
  emit(writer, (CodeStep){CODE_CIPHER, to, key, block, .fitting = fitting});
  return to;
}

static size_t write_call(CodeWriter *writer, InlineCall *call, const Expr *expr) {
  const Routine *routine = expr->routine;
  if (routine->abstract) return write_abstract(writer, call, expr);
  size_t first = expr->kind == EXPR_ORACLE;
  const InlineGame *self =
      first ? write_value(writer, call, expr->operands.items[0]).game : call->self;
  writer->declined = writer->declined || routine->measure || (first && !self);
  if (writer->declined) return 0;
  if (first && self) routine = oracle_named(self->game, routine->name);
  writer->declined = routine->measure;
  InlineCall callee = {reserve_all(writer, routine->frame.variables),
                       self,
                       reserve_for(writer, routine->result),
                       {0}};
  for (size_t i = first; i < expr->operands.count; i++)
    assign(writer, expr->operands.items[i]->type, &callee.locals[i - first],
           write_value(writer, call, expr->operands.items[i]));
  write_body(writer, &callee, routine->body);
  return callee.result;
}

static const InlineGame *write_start(CodeWriter *writer, InlineCall *call, const Expr *expr) {
  const Game *game = expr->game;
  InlineGame *self = NEW(writer->arena, InlineGame);
  *self = (InlineGame){game, reserve_all(writer, game->fields)};
  EACH (i, game->fields) {
    const Type *type = game->fields.items[i]->type;
    if (i < game->argument_count)
      assign(writer, type, &self->fields[i], write_value(writer, call, expr->operands.items[i]));
    else if (is_boxed(packing_of(writer, type)))
      copy(writer, type, self->fields[i].at, constant(writer, type, VALUE_EMPTY));
  }
  write_body(writer,
             &(InlineCall){.locals = reserve_all(writer, game->setup_frame.variables), self},
             game->setup);
  return self;
}

static size_t write_choice(CodeWriter *writer, InlineCall *call, const Expr *expr) {
  const Expr *const *operands = expr->operands.items;
  const Expr *branches[2] = {expr->kind == EXPR_OR ? NULL : operands[1],
                             expr->kind == EXPR_IF   ? operands[2]
                             : expr->kind == EXPR_OR ? operands[1]
                                                     : NULL};
  size_t to = reserve_for(writer, expr->type);
  size_t jump =
      emit(writer, (CodeStep){CODE_UNLESS, .a = write_value(writer, call, operands[0]).at});
  for (size_t i = 0; i < 2; i++) {
    copy(writer, expr->type, to,
         branches[i] ? write_value(writer, call, branches[i]).at
                     : constant(writer, expr->type, value_bool(expr->kind != EXPR_AND)));
    size_t next = i ? 0 : emit(writer, (CodeStep){.opcode = CODE_JUMP});
    land(writer, jump);
    jump = next;
  }
  return to;
}

static size_t write_wordwise(CodeWriter *writer, InlineCall *call, const Expr *expr,
                             Opcode opcode) {
  const Packing *packing = packing_of(writer, expr->operands.items[0]->type);
  if (!is_flat(packing)) return write_interpreted(writer, call, expr);
  size_t a = write_value(writer, call, expr->operands.items[0]).at;
  size_t b = write_value(writer, call, expr->operands.items[1]).at;
  size_t to = reserve_for(writer, expr->type);
  emit(writer, (CodeStep){opcode, to, a, b, .words = packing->words});
  return to;
}

static size_t offset_of(CodeWriter *writer, const Type *tuple, size_t index) {
  size_t offset = 0;
  while (index--) offset += packing_of(writer, tuple->parts.items[index])->words;
  return offset;
}

static size_t write_operation(CodeWriter *writer, InlineCall *call, const Expr *expr) {
  const Expr *const *operands = expr->operands.items;
  size_t at = 0;
  switch (expr->kind) {
  case EXPR_NUMBER:
  case EXPR_BOOL:
  case EXPR_PARAM:
  case EXPR_GENERATOR:
  case EXPR_ZEROS:
  case EXPR_ONES:
  case EXPR_NONE:
    return constant(writer, expr->type,
                    interpreter_evaluate(&writer->runner->interpreter, expr, &(Environment){0}));
  case EXPR_VARIABLE:
    // A call further on in the same expression may change a field.
    at = location_of(call, expr->variable)->at;
    return expr->variable->is_field ? copy(writer, expr->type, reserve_for(writer, expr->type), at)
                                    : at;
  case EXPR_TUPLE:
    at = reserve_for(writer, expr->type);
    EACH (i, expr->operands)
      copy(writer, operands[i]->type, at + offset_of(writer, expr->type, i),
           write_value(writer, call, operands[i]).at);
    return at;
  case EXPR_PART:
    return write_value(writer, call, operands[0]).at +
           offset_of(writer, operands[0]->type, expr->index);
  case EXPR_IF:
  case EXPR_AND:
  case EXPR_OR:
  case EXPR_IMPLIES: return write_choice(writer, call, expr);
  case EXPR_XOR: return write_wordwise(writer, call, expr, CODE_XOR);
  case EXPR_BIT_AND: return write_wordwise(writer, call, expr, CODE_AND);
  case EXPR_BIT_OR: return write_wordwise(writer, call, expr, CODE_OR);
  case EXPR_EQUAL: return write_wordwise(writer, call, expr, CODE_EQUAL);
  case EXPR_CALL:
  case EXPR_ORACLE: return write_call(writer, call, expr);
  default:
    // What binds a variable or has a body does not simply evaluate its operands.
    writer->declined = (expr->variable && expr->kind != EXPR_APPLY) || expr->kind == EXPR_PR ||
                       expr->kind == EXPR_MEAN;
    return writer->declined ? 0 : write_interpreted(writer, call, expr);
  }
}

static Location write_value(CodeWriter *writer, InlineCall *call, const Expr *expr) {
  Location location = {0};
  bool is_game = expr->type->kind == TYPE_GAME;
  writer->declined = writer->declined || writer->depth > MOST_DEPTH ||
                     (is_game && expr->kind != EXPR_GAME && expr->kind != EXPR_VARIABLE);
  if (writer->declined) return location;
  writer->depth++;
  if (!is_game)
    location.at = write_operation(writer, call, expr);
  else
    location.game = expr->kind == EXPR_GAME ? write_start(writer, call, expr)
                                            : location_of(call, expr->variable)->game;
  writer->depth--;
  return location;
}

// Evaluates the target's indices, and gives it with registers in their places.
static Expr *with_indices(CodeWriter *writer, InlineCall *call, const Expr *target) {
  Expr *own = arena_copy(writer->arena, target, 1, sizeof *target);
  own->operands = (Exprs){0};
  EACH (i, target->operands) {
    const Expr *operand = target->operands.items[i];
    if (target->kind == EXPR_TUPLE || !i) {
      PUSH(writer->arena, own->operands, with_indices(writer, call, operand));
      continue;
    }
    size_t index = reserve(writer, 1);
    emit(writer,
         (CodeStep){CODE_COPY, index, outlined(writer, call, operand)->variable->slot, .words = 1});
    PUSH(writer->arena, own->operands, register_expr(writer, operand->type, index));
  }
  return own;
}

static void execute(CodeWriter *writer, Stmt stmt) {
  emit(writer, (CodeStep){CODE_EXECUTE, .stmt = arena_copy(writer->arena, &stmt, 1, sizeof stmt)});
}

// The target is one that with_indices gave, and is used up.
static void write_store(CodeWriter *writer, InlineCall *call, const Expr *target, Location value) {
  if (target->kind == EXPR_VARIABLE) {
    assign(writer, target->type, location_of(call, target->variable), value);
    return;
  }
  if (target->kind == EXPR_TUPLE) {
    // The parts may be stored over the value itself.
    size_t whole = copy(writer, target->type, reserve_for(writer, target->type), value.at);
    EACH (i, target->operands)
      write_store(writer, call, target->operands.items[i],
                  (Location){.at = whole + offset_of(writer, target->type, i)});
    return;
  }
  const Expr **root = &target;
  while ((*root)->operands.count) root = (*root)->operands.items;
  const Type *type = (*root)->type;
  size_t home = location_of(call, (*root)->variable)->at, whole = boxed(writer, type, home);
  *root = register_expr(writer, type, whole);
  execute(writer, (Stmt){.kind = STMT_ASSIGN,
                         .span = target->span,
                         .target = target,
                         .value = register_expr(writer, target->type,
                                                boxed(writer, target->type, value.at))});
  if (whole != home) copy(writer, type, home, unboxed(writer, type, whole));
}

static size_t write_draw(CodeWriter *writer, InlineCall *call, const Stmt *stmt) {
  const Type *type = stmt->target->type;
  const Packing *packing = packing_of(writer, type);
  bool plain = packing->bits && !stmt->excluded;
  size_t to = reserve(writer, plain ? packing->words : 1);
  if (plain) {
    emit(writer, (CodeStep){CODE_DRAW, to, .packing = packing});
    return to;
  }
  Stmt own = *stmt;
  own.target = register_expr(writer, type, to);
  own.value = outlined(writer, call, stmt->value);
  own.excluded = outlined(writer, call, stmt->excluded);
  own.low = outlined(writer, call, stmt->low);
  own.high = outlined(writer, call, stmt->high);
  execute(writer, own);
  return unboxed(writer, type, to);
}

static void write_loop(CodeWriter *writer, InlineCall *call, const Stmt *stmt) {
  const Type *type = stmt->variable->type;
  size_t counter = copy(writer, type, reserve(writer, 1), write_value(writer, call, stmt->low).at);
  size_t high = copy(writer, type, reserve(writer, 1), write_value(writer, call, stmt->high).at);
  emit(writer, (CodeStep){CODE_LOOP, .a = counter, .b = high, .stmt = stmt});
  size_t head = emit(writer, (CodeStep){CODE_ROUND, .a = counter, .b = high,
                                        .words = 1 + stmt->body.count, .stmt = stmt});
  copy(writer, type, location_of(call, stmt->variable)->at, counter);
  write_block(writer, call, stmt->body);
  emit(writer, (CodeStep){.opcode = CODE_COUNT, .to = counter});
  emit(writer, (CodeStep){.opcode = CODE_JUMP, .to = head});
  land(writer, head);
}

static void write_statement(CodeWriter *writer, InlineCall *call, const Stmt *stmt) {
  const Expr *target = NULL;
  size_t jump = 0, skip = 0;
  switch (stmt->kind) {
  case STMT_ASSIGN:
    target = with_indices(writer, call, stmt->target);

    write_store(writer, call, target, write_value(writer, call, stmt->value));
    break;
  case STMT_SAMPLE:
    target = with_indices(writer, call, stmt->target);
    write_store(writer, call, target, (Location){.at = write_draw(writer, call, stmt)});
    break;
  case STMT_EVALUATE: write_value(writer, call, stmt->value); break;
  case STMT_RETURN:
    copy(writer, stmt->value->type, call->result, write_value(writer, call, stmt->value).at);
    PUSH(writer->arena, call->returns, emit(writer, (CodeStep){.opcode = CODE_JUMP}));
    break;
  case STMT_ASSERT:
    execute(writer, (Stmt){.kind = STMT_ASSERT,
                           .span = stmt->span,
                           .value = outlined(writer, call, stmt->value)});
    break;
  case STMT_IF:
    jump = emit(writer, (CodeStep){CODE_UNLESS, .a = write_value(writer, call, stmt->value).at});
    write_block(writer, call, stmt->body);
    skip = emit(writer, (CodeStep){.opcode = CODE_JUMP});
    land(writer, jump);
    write_block(writer, call, stmt->otherwise);
    land(writer, skip);
    break;
  case STMT_FOR: write_loop(writer, call, stmt); break;
  default: writer->declined = true;
  }
}

static void write_block(CodeWriter *writer, InlineCall *call, Block block) {
  writer->depth++;
  for (size_t i = 0; i < block.count && !writer->declined; i++)
    write_statement(writer, call, block.items[i]);
  writer->depth--;
}

Code *code_compile(Runner *runner, const Frame *frame, const Expr *expr) {
  CodeWriter writer = {.runner = runner, .arena = runner->arena, .code = NEW(runner->arena, Code)};
  Code *code = writer.code;
  meter_share(&runner->meter, RUN_WORK);
  code->input_count = frame->input_count;
  reserve(&writer, frame->input_count);
  InlineCall call = {.locals = reserve_all(&writer, frame->variables)};
  for (size_t i = 0; i < frame->input_count; i++)
    call.locals[i].at = unboxed(&writer, frame->variables.items[i]->type, i);
  if (expr->kind == EXPR_PR || expr->kind == EXPR_MEAN) {
    write_block(&writer, &call, expr->body);
    expr = expr->operands.items[0];
  }
  code->result = boxed(&writer, expr->type, write_value(&writer, &call, expr).at);
  emit(&writer, (CodeStep){.opcode = CODE_END});
  return writer.declined || call.returns.count || expr->type->kind == TYPE_GAME ? NULL : code;
}
