#include "sampling/adversary/condition.h"

#include "sampling/run/operators.h"

#include <math.h>
#include <string.h>

enum { MAX_PARTS = 48, MAX_PAIRED = 12, MAX_COMPARED = 96, MAX_CHAIN = 32 };

typedef struct {
  Arena *arena;
  Writer *writer;
  Keep *keep;
  size_t count;
  Operands terms;
} Deriver;

static bool varies(const Value *values, size_t count) {
  for (size_t i = 1; i < count; i++)
    if (values[i] != values[0]) return true;
  return false;
}

static bool add_term(Deriver *deriver, Operand term) {
  if (!term.values || !varies(term.values, deriver->count)) return false;
  EACH (i, deriver->terms) {
    Operand other = deriver->terms.items[i];
    if (other.expr->type == term.expr->type &&
        !memcmp(other.values, term.values, deriver->count * sizeof(Value)))
      return false;
  }
  PUSH(deriver->arena, deriver->terms, term);
  return true;
}

// It has no values if it fails after some transcript.
static Operand derive(Deriver *deriver, const Expr *expr, const Value *a, const Value *b) {
  Interpreter *interpreter = deriver->writer->interpreter;
  Value *values = NEW_ARRAY(deriver->arena, Value, deriver->count);
  interpreter->store.work += 2 * deriver->count;
  for (size_t i = 0; i < deriver->count; i++) {
    values[i] =
        keep_value(deriver->keep, operator_apply(interpreter, expr, a[i], b ? b[i] : NO_VALUE));
    if (values[i]) continue;
    interpreter->halt = HALT_NONE;
    return (Operand){expr, NULL};
  }
  return (Operand){expr, values};
}

static size_t shortest(const Value *lists, size_t count) {
  size_t least = list_count(lists[0]);
  for (size_t i = 1; i < count; i++)
    if (list_count(lists[i]) < least) least = list_count(lists[i]);
  return least;
}

// Parts come before the whole, as they make for simpler conditions.
static void add_with_parts(Deriver *deriver, Operand term) {
  const Type *type = term.expr->type;
  if (!term.values || !varies(term.values, deriver->count)) return;
  size_t parts = type->kind == TYPE_OPTION  ? 1
                 : type->kind == TYPE_TUPLE ? type->parts.count
                 : type_is_sequence(type)   ? shortest(term.values, deriver->count)
                                            : 0;
  for (size_t i = 0; i < parts && deriver->terms.count < MAX_PARTS; i++) {
    Expr *part = write_expr(deriver->writer, type->kind == TYPE_OPTION ? EXPR_VALUE : EXPR_PART,
                            type->parts.items[type->kind == TYPE_TUPLE ? i : 0], term.expr, NULL);
    part->index = i;
    Operand derived = derive(deriver, part, term.values, NULL);
    if (type_is_sequence(type))
      derived.expr = write_expr(
          deriver->writer, EXPR_INDEX, part->type, term.expr,
          write_constant(deriver->writer, deriver->writer->int_type, value_small((int64_t)i)));
    add_with_parts(deriver, derived);
  }
  if (type->kind == TYPE_LIST)
    add_term(deriver, derive(deriver,
                             write_expr(deriver->writer, EXPR_LENGTH, deriver->writer->int_type,
                                        term.expr, NULL),
                             term.values, NULL));
  add_term(deriver, term);
}

static void add_difference(Deriver *deriver, Operand a, Operand b) {
  const Type *type = a.expr->type;
  if (type != b.expr->type ||
      (type->kind != TYPE_BITS && type->kind != TYPE_MODULAR && type->kind != TYPE_GALOIS &&
       type->kind != TYPE_GROUP && type->kind != TYPE_INT))
    return;
  ExprKind kind = type->kind == TYPE_BITS    ? EXPR_XOR
                  : type->kind == TYPE_GROUP ? EXPR_DIVIDE
                                             : EXPR_SUBTRACT;
  add_term(deriver, derive(deriver, write_expr(deriver->writer, kind, type, a.expr, b.expr),
                           a.values, b.values));
}

Operands terms_from(Arena *arena, Writer *writer, Keep *keep, Operands variables, size_t count) {
  Deriver deriver = {arena, writer, keep, count, {0}};
  EACH (i, variables) add_with_parts(&deriver, variables.items[i]);
  size_t plain = deriver.terms.count < MAX_PAIRED ? deriver.terms.count : MAX_PAIRED;
  for (size_t j = 0; j < plain; j++)
    for (size_t i = 0; i < j; i++)
      add_difference(&deriver, deriver.terms.items[i], deriver.terms.items[j]);
  return deriver.terms;
}

// `term == other`, `term == value`, or the negation; and the transcripts after which it is true.
typedef struct {
  const Operand *term, *other;
  Value value;
  bool negated;
  const uint64_t *truth; // before negation
} Literal;

typedef VECTOR(Literal) Literals;
typedef VECTOR(Literals) Clauses;

typedef struct {
  Arena *arena;
  Writer *writer;
  Operands terms;
  size_t count, words;
  Literals equalities; // of two terms
  Map truths;          // by term and value
} Learner;

static uint64_t *truth_of(const Learner *learner, const Operand *term, const Operand *other,
                          Value value) {
  uint64_t *truth = NEW_ARRAY(learner->arena, uint64_t, learner->words);
  learner->writer->interpreter->store.work += learner->count / 4;
  for (size_t i = 0; i < learner->count; i++)
    truth[i / 64] |= (uint64_t)(term->values[i] == (other ? other->values[i] : value)) << i % 64;
  return truth;
}

static Literal constant_literal(Learner *learner, const Operand *term, Value value) {
  void **entry = map_slot(learner->arena, &learner->truths, (Value[]){(uintptr_t)term, value},
                          2 * sizeof(Value));
  if (!*entry) *entry = truth_of(learner, term, NULL, value);
  return (Literal){term, NULL, value, false, *entry};
}

static bool has(const uint64_t *set, size_t index) { return set[index / 64] >> index % 64 & 1; }

static size_t first_of(const Learner *learner, const uint64_t *set) {
  for (size_t i = 0; i < learner->words; i++)
    if (set[i]) return 64 * i + (size_t)__builtin_ctzll(set[i]);
  return learner->count;
}

static double count_where(const Learner *learner, const uint64_t *set, const Literal *literal) {
  size_t count = 0;
  uint64_t flip = literal && literal->negated ? UINT64_MAX : 0;
  for (size_t i = 0; i < learner->words; i++)
    count += (size_t)__builtin_popcountll(literal ? set[i] & (literal->truth[i] ^ flip) : set[i]);
  learner->writer->interpreter->store.work += 1 + learner->words / 2;
  return (double)count;
}

// A clause being narrowed around one wanted transcript, until no unwanted one satisfies it.
typedef struct {
  size_t seed;
  uint64_t *wanted, *unwanted;
  double wanted_count, unwanted_count, best_gain;
  Literal best;
} Narrowing;

static void weigh(const Learner *learner, Narrowing *narrowing, Literal literal) {
  literal.negated = !has(literal.truth, narrowing->seed);
  double wanted = count_where(learner, narrowing->wanted, &literal);
  double unwanted = count_where(learner, narrowing->unwanted, &literal);
  if (unwanted == narrowing->unwanted_count) return;
  double before = narrowing->wanted_count / (narrowing->wanted_count + narrowing->unwanted_count);
  double gain = wanted * log(wanted / (wanted + unwanted) / before);
  if (narrowing->best.term && gain <= narrowing->best_gain + 1e-9) return;
  narrowing->best = literal;
  narrowing->best_gain = gain;
}

// Leaves in `wanted` the transcripts that the clause covers.
static Literals learn_clause(Learner *learner, uint64_t *wanted, uint64_t *unwanted) {
  Literals clause = {0};
  size_t seed = first_of(learner, wanted);
  for (size_t foe; (foe = first_of(learner, unwanted)) < learner->count;) {
    Narrowing narrowing = {seed,
                           wanted,
                           unwanted,
                           count_where(learner, wanted, NULL),
                           count_where(learner, unwanted, NULL),
                           0,
                           {0}};
    EACH (i, learner->equalities) weigh(learner, &narrowing, learner->equalities.items[i]);
    EACH (i, learner->terms) {
      const Operand *term = &learner->terms.items[i];
      weigh(learner, &narrowing, constant_literal(learner, term, term->values[seed]));
      weigh(learner, &narrowing, constant_literal(learner, term, term->values[foe]));
    }
    if (!narrowing.best.term) break;
    PUSH(learner->arena, clause, narrowing.best);
    for (size_t i = 0; i < learner->words; i++) {
      uint64_t truth = narrowing.best.negated ? ~narrowing.best.truth[i] : narrowing.best.truth[i];
      wanted[i] &= truth;
      unwanted[i] &= truth;
    }
  }
  return clause;
}

// Clauses that cover the transcripts with this label. Gives up past `most` literals.
static Clauses learn(Learner *learner, const signed char *labels, int sign, size_t most,
                     size_t *literals) {
  size_t words = learner->words;
  uint64_t *sets = NEW_ARRAY(learner->arena, uint64_t, 4 * words), *working = sets + 2 * words;
  for (size_t i = 0; i < learner->count; i++)
    if (labels[i]) sets[(labels[i] * sign < 0 ? words : 0) + i / 64] |= (uint64_t)1 << i % 64;
  Clauses clauses = {0};
  *literals = 0;
  while (first_of(learner, sets) < learner->count && *literals <= most &&
         interpreter_spend(learner->writer->interpreter, 1)) {
    memcpy(working, sets, 2 * words * sizeof *sets);
    Literals clause = learn_clause(learner, working, working + words);
    PUSH(learner->arena, clauses, clause);
    *literals += clause.count;
    for (size_t i = 0; i < words; i++) sets[i] &= ~working[i];
  }
  return clauses;
}

static const Expr *write_literal(Writer *writer, Literal literal) {
  const Expr *expr = literal.term->expr;
  if (!literal.other && expr->type->kind == TYPE_BOOL)
    return literal.negated == (literal.value == VALUE_TRUE) ? write_not(writer, expr) : expr;
  return write_expr(writer, literal.negated ? EXPR_NOT_EQUAL : EXPR_EQUAL, writer->bool_type, expr,
                    literal.other ? literal.other->expr
                                  : write_constant(writer, expr->type, literal.value));
}

// Long chains are balanced, to stay within the limit on depth.
static const Expr *write_chain(Writer *writer, ExprKind kind, const Expr **parts, size_t count) {
  if (!count) return write_constant(writer, writer->bool_type, value_bool(kind == EXPR_AND));
  if (count == 1) return parts[0];
  size_t cut = count > MAX_CHAIN ? count / 2 : count - 1;
  return write_expr(writer, kind, writer->bool_type, write_chain(writer, kind, parts, cut),
                    write_chain(writer, kind, parts + cut, count - cut));
}

// The clauses joined by `or`; or the negation of that, pushed down to the literals.
static const Expr *write_clauses(const Learner *learner, Clauses clauses, bool negated) {
  const Expr **outer = NEW_ARRAY(learner->arena, const Expr *, clauses.count);
  EACH (i, clauses) {
    Literals clause = clauses.items[i];
    const Expr **inner = NEW_ARRAY(learner->arena, const Expr *, clause.count);
    EACH (j, clause) {
      clause.items[j].negated ^= negated;
      inner[j] = write_literal(learner->writer, clause.items[j]);
    }
    outer[i] = write_chain(learner->writer, negated ? EXPR_OR : EXPR_AND, inner, clause.count);
  }
  return write_chain(learner->writer, negated ? EXPR_AND : EXPR_OR, outer, clauses.count);
}

const Expr *condition_within(Arena *arena, Writer *writer, Operands terms,
                             const signed char *labels, size_t count, size_t most) {
  Learner learner = {arena, writer, terms, count, (count + 63) / 64, {0}, {0}};
  for (size_t j = 0; j < terms.count && j < MAX_COMPARED; j++)
    for (size_t i = 0; i < j; i++) {
      const Operand *a = &terms.items[i], *b = &terms.items[j];
      if (a->expr->type == b->expr->type)
        PUSH(arena, learner.equalities, (Literal){a, b, 0, false, truth_of(&learner, a, b, 0)});
    }
  // The rarer label usually has the shorter description, which then bounds the work on the other.
  long balance = 0;
  for (size_t i = 0; i < count; i++) balance += labels[i];
  int sign = balance > 0 ? -1 : 1;
  size_t length = 0, other_length = 0;
  Clauses clauses = learn(&learner, labels, sign, most, &length);
  Clauses others = learn(&learner, labels, -sign, length < most ? length : most, &other_length);
  if (writer->interpreter->halt || (length > most && other_length > most)) return NULL;
  return other_length < length ? write_clauses(&learner, others, sign > 0)
                               : write_clauses(&learner, clauses, sign < 0);
}

const Expr *condition_for(Arena *arena, Writer *writer, Operands terms, const signed char *labels,
                          size_t count) {
  return condition_within(arena, writer, terms, labels, count, SIZE_MAX);
}
