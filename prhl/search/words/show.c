// Terms as expressions, with no more brackets than the grammar needs.
#include "prhl/search/words/show.h"

#include "prhl/kernel/reify/total.h"

#include <string.h>

enum { READABLE_BYTES = 400, SOURCE_BYTES = 1 << 18, LISTED_ELEMENTS = 16 };

typedef enum {
  LOOSEST,
  OR,
  AND,
  NOT,
  COMPARE,
  CONCAT,
  XOR,
  BIT_AND,
  ADD,
  MULTIPLY,
  CAST,
  POWER,
  TIGHTEST,
} Level;

typedef struct {
  Search *search;
  Text text;
  size_t limit;
  size_t positions; // that are bound around what is being printed
  bool foreign;     // something has no source
} Printer;

static void print(Printer *printer, Term term, const Type *type, Level level);

static void put(Printer *printer, const char *text) {
  if (printer->text.length < printer->limit) text_add(&printer->text, text);
}

static void bracket(Printer *printer, Level own, Level wanted, const char *text) {
  if (own < wanted) put(printer, text);
}

static void print_number(Printer *printer, Number number) {
  if (printer->text.length < printer->limit) text_rational(&printer->text, number->value);
}

static void print_sort(Printer *printer, Sort sort) {
  if (sort->kind == SORT_GALOIS) {
    put(printer, "GF[2^");
    print(printer, sort->degree, NULL, TIGHTEST);
    put(printer, "]");
    return;
  }
  put(printer, sort->kind == SORT_BITS ? "bits[" : sort->size ? "Z[" : "int");
  if (!sort->size) return;
  print(printer, sort->size, NULL, LOOSEST);
  put(printer, "]");
}

static void print_constant(Printer *printer, Sort sort, Number value, Level level) {
  if (sort->kind == SORT_BOOL) {
    put(printer, value->sign ? "true" : "false");
  } else if (sort->kind == SORT_BITS && (!value->sign || value == weight_one(sort))) {
    put(printer, value->sign ? "ones(" : "zeros(");
    print(printer, sort->size, NULL, LOOSEST);
    put(printer, ")");
  } else if (sort->kind == SORT_BITS) {
    put(printer, "(");
    print_number(printer, value);
    put(printer, " as ");
    print_sort(printer, sort);
    put(printer, ")");
  } else {
    Level own = value->sign < 0 || !value->whole ? ADD : TIGHTEST;
    bracket(printer, own, level, "(");
    print_number(printer, value);
    bracket(printer, own, level, ")");
  }
}

static void print_list(Printer *printer, Term term, const char *between, Level own, Level level) {
  bracket(printer, own, level, "(");
  EACH (i, *term) {
    put(printer, i ? between : "");
    bool raised = term->op == OP_PRODUCT && term->weights[i] != term_store(term)->one;
    print(printer, term->args[i], NULL, raised ? TIGHTEST : own + 1);
    put(printer, raised ? "^" : "");
    if (raised) print_number(printer, term->weights[i]);
  }
  bracket(printer, own, level, ")");
}

static void print_summand(Printer *printer, Summand part, bool first) {
  Sort sort = part.term->sort;
  bool bitwise = sort_is_bitwise(sort), minus = !bitwise && part.weight->sign < 0;
  Number weight = minus ? weight_negate(sort->store->integer, part.weight) : part.weight;
  put(printer, first ? (minus ? "-" : "") : bitwise ? " xor " : minus ? " - " : " + ");
  bool scaled = weight != weight_one(sort), constant = term_is_constant(part.term);
  if (scaled || constant) print_constant(printer, sort, weight, MULTIPLY);
  if (constant) return;
  put(printer, !scaled ? "" : bitwise ? " & " : " * ");
  bool rounds = part.term->op == OP_QUOTIENT && (scaled || (first && minus));
  print(printer, part.term, NULL, bitwise ? BIT_AND : rounds ? CAST : MULTIPLY);
}

static void print_sum(Printer *printer, Term sum, Level level) {
  Level own = sort_is_bitwise(sum->sort) ? XOR : ADD;
  size_t printed = 0;
  bracket(printer, own, level, "(");
  for (int sign = 1; sign >= -1; sign -= 2)
    for (size_t i = 0; i < summand_count(sum); i++)
      if (own == XOR ? sign > 0 : summand_at(sum, i).weight->sign == sign)
        print_summand(printer, summand_at(sum, i), !printed++);
  bracket(printer, own, level, ")");
}

static void print_binary(Printer *printer, Term a, const char *between, Term b, Level own,
                         Level level) {
  const Name *left = name_of(printer->search, a), *right = name_of(printer->search, b);
  const Type *type =
      own == COMPARE && left && right && left->type == right->type ? left->type : NULL;
  bracket(printer, own, level, "(");
  print(printer, a, type, own + 1);
  put(printer, between);
  print(printer, b, type, own + 1);
  bracket(printer, own, level, ")");
}

// `difference` against 0, with its negative summands moved across.
static void print_relation(Printer *printer, Term difference, const char *relation, Level level) {
  Term right = term_zero(difference->sort);
  size_t count = summand_count(difference);
  for (size_t i = 0; i < count && count > 1; i++) {
    Summand part = summand_at(difference, i);
    if (sort_is_bitwise(difference->sort) ? i == count - 1 : part.weight->sign < 0)
      right = term_subtract(right, term_scale(part.weight, part.term));
  }
  print_binary(printer, term_add(difference, right), relation, right, COMPARE, level);
}

static void print_denial(Printer *printer, Term atom, Level level) {
  if (atom->op == OP_SAME) {
    print_binary(printer, atom->args[0], " != ", atom->args[1], COMPARE, level);
    return;
  }
  if (atom->op == OP_ZERO || atom->op == OP_NONNEGATIVE) {
    print_relation(printer, atom->args[0], atom->op == OP_ZERO ? " != " : " < ", level);
    return;
  }
  Level own = atom->op == OP_AND ? OR : NOT;
  bracket(printer, own, level, "(");
  for (size_t i = 0; i < conjunct_count(atom); i++) {
    put(printer, own == NOT ? "not " : i ? " or " : "");
    print(printer, own == NOT ? atom : term_not(atom->args[i]), NULL, own == NOT ? NOT : AND);
  }
  bracket(printer, own, level, ")");
}

static void print_call(Printer *printer, const char *function, Term term) {
  put(printer, function);
  put(printer, "(");
  EACH (i, *term) {
    put(printer, i ? ", " : "");
    print(printer, term->args[i], NULL, LOOSEST);
  }
  put(printer, ")");
}

static void print_select(Printer *printer, Term select, Level level) {
  Term table = select->args[0], key = select->args[1];
  const Name *name = name_of(printer->search, table);
  bool member = table->sort->kind == SORT_SET, bare = !name || !strchr(name->suffix, ' ');
  Level own = member || !bare ? COMPARE : TIGHTEST;
  const Type *type = !name                                 ? NULL
                     : name->key || !name->type || !member ? name->key
                                                           : name->type->parts.items[0];
  bracket(printer, own, level, "(");
  if (member) {
    print(printer, key, type, CONCAT);
    put(printer, " in ");
    print(printer, table, NULL, CONCAT);
  } else if (name && name->routine) {
    const Frame *frame = &name->routine->frame;
    printer->foreign |= key->count > frame->input_count;
    put(printer, name->text);
    put(printer, "(");
    EACH (i, *key) {
      put(printer, !i ? "" : i < frame->input_count ? ", " : "; ");
      print(printer, key->args[i], i < frame->input_count ? frame->variables.items[i]->type : NULL,
            LOOSEST);
    }
    put(printer, ")");
  } else {
    print(printer, table, NULL, TIGHTEST);
    put(printer, "[");
    print(printer, key, type, LOOSEST);
    put(printer, "]");
  }
  put(printer, name && !member ? name->suffix : "");
  bracket(printer, own, level, ")");
}

static void print_tuple(Printer *printer, Term tuple, const Type *type) {
  TypeKind kind = type ? type->kind : TYPE_TUPLE;
  if (kind == TYPE_OPTION) {
    bool open = !term_is_constant(tuple->args[0]);
    put(printer, open ? "(if " : "");
    if (open) print(printer, tuple->args[0], NULL, OR);
    put(printer, open ? " then some(" : term_is_true(tuple->args[0]) ? "some(" : "none");
    if (term_is_false(tuple->args[0])) return;
    print(printer, tuple->args[1], type->parts.items[0], LOOSEST);
    put(printer, open ? ") else none)" : ")");
    return;
  }
  bool typed = type && (kind == TYPE_TUPLE || kind == TYPE_ARRAY);
  printer->foreign |= type && !typed;
  put(printer, kind == TYPE_ARRAY ? "[" : "(");
  EACH (i, *tuple) {
    put(printer, i ? ", " : "");
    print(printer, tuple->args[i], typed ? type->parts.items[kind == TYPE_TUPLE ? i : 0] : NULL,
          LOOSEST);
  }
  put(printer, kind == TYPE_ARRAY ? "]" : ")");
}

static void print_if(Printer *printer, Term term, const Type *type, Level level) {
  bracket(printer, LOOSEST, level, "(");
  put(printer, "if ");
  print(printer, term->args[0], NULL, OR);
  put(printer, " then ");
  print(printer, term->args[1], type, OR);
  put(printer, " else ");
  print(printer, term->args[2], type, LOOSEST);
  bracket(printer, LOOSEST, level, ")");
}

static void print_store(Printer *printer, Term store, Level level) {
  bool set = store->sort->kind == SORT_SET && term_is_constant(store->args[2]);
  bool first = set && store->args[0]->op == OP_FILL;
  printer->foreign |= !set;
  bracket(printer, set && !first ? ADD : TIGHTEST, level, "(");
  if (!first) print(printer, store->args[0], NULL, set ? ADD : TIGHTEST);
  put(printer, first ? "{" : !set ? "[" : term_is_true(store->args[2]) ? " + {" : " - {");
  if (!first || term_is_true(store->args[2])) print(printer, store->args[1], NULL, LOOSEST);
  put(printer, set ? "}" : " := ");
  if (!set) print(printer, store->args[2], NULL, LOOSEST);
  put(printer, set ? "" : "]");
  bracket(printer, set && !first ? ADD : TIGHTEST, level, ")");
}

// The int that a residue is the remainder of, or NULL.
static Term lifted(Term residue) {
  Sort integer = term_store(residue)->integer;
  if (residue->op == OP_CAST) return residue->args[0]->sort == integer ? residue->args[0] : NULL;
  bool sum = residue->op == OP_SUM;
  if (!sum && residue->op != OP_PRODUCT) return NULL;
  Term all = sum ? term_constant(integer, residue->constant) : term_one(integer);
  EACH (i, *residue) {
    Term part = lifted(residue->args[i]);
    if (!part) return NULL;
    all = sum ? term_add(all, term_scale(residue->weights[i], part))
              : term_multiply(all, term_raise(part, residue->weights[i]));
  }
  return all;
}

// Whether a `/` in it would be read as exact among rationals.
static bool has_quotient(Term term) {
  return subterms(term->op == OP_POWER ? term->args[0] : term, OP_QUOTIENT).count &&
         (term->op == OP_POWER || term->op == OP_QUOTIENT);
}

static void print_cast(Printer *printer, Term cast, Level level) {
  Term inner = cast->args[0];
  if (cast->sort->kind == SORT_REAL && !has_quotient(inner)) {
    print(printer, inner, NULL, level);
    return;
  }
  bool residue = cast->sort->kind == SORT_INT && inner->sort->kind == SORT_MODULAR;
  Term whole = residue ? lifted(inner) : NULL;
  if (whole) {
    print_binary(printer, whole, " % ", inner->sort->size, MULTIPLY, TIGHTEST);
    return;
  }
  if (cast->sort->kind == SORT_INT && cast_is_bijective(inner)) inner = inner->args[0];
  put(printer, "(");
  print(printer, inner, NULL, POWER);
  put(printer, " as ");
  print_sort(printer, cast->sort);
  put(printer, ")");
}

static void print_slice(Printer *printer, Term slice) {
  print(printer, slice->args[0], NULL, TIGHTEST);
  put(printer, "[");
  print(printer, slice->args[1], NULL, ADD);
  put(printer, "..");
  print(printer, term_add(slice->args[1], slice->sort->size), NULL, ADD);
  put(printer, "]");
}

// A variable for a position, with a name that no enclosing one has.
static Term open_position(Printer *printer) {
  Search *search = printer->search;
  Term at = term_variable(search->store->integer, "position");
  size_t depth = printer->positions++;
  name_value(search,
             arena_format(search->arena, depth < 3 ? "%c'" : "%c'%zu", "ijk"[depth % 3], depth),
             NULL, at);
  return at;
}

static void print_range(Printer *printer, Term at, Term low, Term high) {
  print(printer, at, NULL, LOOSEST);
  put(printer, " in ");
  print(printer, low, NULL, ADD);
  put(printer, "..");
  print(printer, high, NULL, ADD);
}

// Takes `low <= at < high` out of the conjunction. False if it has no such range.
static bool find_range(Term at, Term *all, Term ends[2]) {
  Term rest = term_store(at)->yes, one = term_one(at->sort);
  for (size_t i = 0; i < conjunct_count(*all); i++) {
    Term test = conjunct_at(*all, i), slope = NULL, offset = NULL;
    Term kept = kept_nonnegative(term_positive(test), term_positive(test) == test);
    bool linear = kept && term_linear(kept, at, &slope, &offset);
    if (linear && slope == one && !ends[0])
      ends[0] = term_negate(offset);
    else if (linear && slope == term_negate(one) && !ends[1])
      ends[1] = term_add(offset, one);
    else
      rest = term_and(rest, test);
  }
  *all = rest;
  return ends[0] && ends[1];
}

static void print_forall(Printer *printer, Term forall, Level level) {
  Term variables = forall->args[0], at = open_position(printer), ends[2] = {NULL, NULL};
  Term denial = variables->count == 1 && variables->args[0]->sort == at->sort
                    ? term_not(term_substitute(forall->args[1], variables->args[0], at))
                    : NULL;
  bool ranged = denial && find_range(at, &denial, ends);
  printer->foreign |= !ranged;
  bracket(printer, LOOSEST, level, "(");
  put(printer, "forall");
  put(printer, ranged ? "(" : "");
  if (ranged)
    print_range(printer, at, ends[0], ends[1]);
  else
    print_call(printer, "", variables);
  put(printer, ranged ? "): " : ": ");
  print(printer, ranged ? term_not(denial) : forall->args[1], NULL, LOOSEST);
  bracket(printer, LOOSEST, level, ")");
  printer->positions--;
}

// The name of the list or array whose elements these are, or NULL.
static const char *sequence_name(Printer *printer, const Type *type, Entries entries) {
  Search *search = printer->search;
  Term table = entries.table->op == OP_CLIP ? entries.table->args[0] : entries.table;
  const Name *name = name_of(search, table), *length = name_of(search, entries.domain);
  if (!name || !name->key || name->routine || *name->suffix) return NULL;
  const char *own = arena_format(search->arena, "len(%s)", name->text);
  return type->kind == TYPE_ARRAY || (length && !strcmp(length->text, own)) ? name->text : NULL;
}

static void print_sequence(Printer *printer, Term value, const Type *type) {
  Entries entries = value_entries(printer->search->signature, type, value);
  const Type *element = type->parts.items[0];
  const char *name = sequence_name(printer, type, entries);
  long count = 0;
  put(printer, name ? name : "[");
  if (name) return;
  if (term_to_long(entries.domain, &count) && count <= LISTED_ELEMENTS) {
    for (long i = 0; i < count; i++) {
      put(printer, i ? ", " : "");
      print(printer, term_select(entries.table, term_number(entries.domain->sort, i)), element,
            LOOSEST);
    }
  } else {
    Term at = open_position(printer);
    print(printer,
          term_assuming(term_select(entries.table, at), term_in_domain(at, entries.domain)),
          element, LOOSEST);
    put(printer, " for ");
    print_range(printer, at, term_zero(at->sort), entries.domain);
    printer->positions--;
  }
  put(printer, "]");
}

// A table has no length of its own to print.
static void print_lambda(Printer *printer, Term lambda, const Type *type) {
  printer->foreign = true;
  put(printer, "[");
  print(printer, lambda->args[1], type, LOOSEST);
  put(printer, " for ");
  print(printer, lambda->args[0], NULL, LOOSEST);
  put(printer, "]");
}

static void print_poly(Printer *printer, Term poly) {
  Term at = open_position(printer);
  put(printer, "poly([");
  print(printer, term_select(poly->args[0], at), NULL, LOOSEST);
  put(printer, " for ");
  print_range(printer, at, term_zero(at->sort), poly->args[1]);
  put(printer, "], ");
  printer->positions--;
  print(printer, poly->args[2], NULL, LOOSEST);
  put(printer, ")");
}

static void print_unnamed(Printer *printer, const char *function, Term term) {
  printer->foreign = true;
  print_call(printer, function, term);
}

static void print_natural(Printer *printer, Term a, Level level) {
  const Name *name = a->op == OP_SELECT ? name_of(printer->search, a->args[0]) : NULL;
  if (!name || strcmp(name->suffix, ".len") != 0) {
    print(printer, term_if(term_nonnegative(a), a, term_zero(a->sort)), NULL, level);
    return;
  }
  put(printer, "len(");
  print_select(printer, a, LOOSEST);
  if (printer->text.length < printer->limit) printer->text.length -= strlen(name->suffix);
  put(printer, ")");
}

static void print_total(Printer *printer, Term budget) {
  const Total *total = total_with_budget(printer->search->signature, budget);
  name_inputs(printer->search, &total->oracle->frame, total->inputs->args);
  put(printer, "total(");
  put(printer, total->oracle->name);
  put(printer, ", ");
  print(printer, total->amount, NULL, LOOSEST);
  put(printer, ")");
}

static void print_operator(Printer *printer, Term term, const Type *type, Level level) {
  const Term *args = term->args;
  bool bitwise = sort_is_bitwise(term->sort);
  switch (term->op) {
  case OP_VARIABLE:
    if (term->origin == ORIGIN_TOTAL) {
      print_total(printer, term);
      break;
    }
    printer->foreign |= (term->has & HAS_VARIABLE) && term->origin != ORIGIN_CALLS;
    put(printer, term->name);
    break;
  case OP_SUM:
    if (!term->count)
      print_constant(printer, term->sort, term->constant, level);
    else if (term_negated(term))
      print_denial(printer, args[0], level);
    else if (term->sort->kind == SORT_BOOL && term->constant->sign)
      print_binary(printer, args[0], " == ", term_not(term_add(term, args[0])), COMPARE, level);
    else
      print_sum(printer, term, level);
    break;
  case OP_PRODUCT:
    print_list(printer, term, bitwise ? " & " : " * ", bitwise ? BIT_AND : MULTIPLY, level);
    break;
  case OP_AND: print_list(printer, term, " and ", AND, level); break;
  case OP_CONCAT: print_list(printer, term, " || ", CONCAT, level); break;
  case OP_IF: print_if(printer, term, type, level); break;
  case OP_ZERO: print_relation(printer, args[0], " == ", level); break;
  case OP_NONNEGATIVE: print_relation(printer, args[0], " >= ", level); break;
  case OP_SAME: print_binary(printer, args[0], " == ", args[1], COMPARE, level); break;
  case OP_FORALL: print_forall(printer, term, level); break;
  case OP_TUPLE: print_tuple(printer, term, type); break;
  case OP_CAST: print_cast(printer, term, level); break;
  case OP_INVERSE:
    print_binary(printer, term_one(term->sort), " / ", args[0], MULTIPLY, level);
    break;
  case OP_QUOTIENT: print_binary(printer, args[0], " / ", args[1], MULTIPLY, level); break;
  case OP_POWER: print_binary(printer, args[0], "^", args[1], POWER, level); break;
  case OP_SLICE:
  case OP_WINDOW: print_slice(printer, term); break;
  case OP_SELECT: print_select(printer, term, level); break;
  case OP_STORE: print_store(printer, term, level); break;
  case OP_FILL: put(printer, "{}"); break;
  case OP_LAMBDA: print_lambda(printer, term, NULL); break;
  case OP_CLIP: print(printer, args[0], type, level); break;
  case OP_NATURAL: print_natural(printer, args[0], level); break;
  case OP_ITERATE: print_unnamed(printer, "loop_from", args[1]); break;
  case OP_FIRST: print_unnamed(printer, "first", term); break;
  case OP_MEMBERS: print_unnamed(printer, "members", TUPLE(term_store(term), args[0])); break;
  case OP_POLY: print_poly(printer, term); break;
  case OP_UNION: print_binary(printer, args[0], " + ", args[1], ADD, level); break;
  case OP_MINUS: print_binary(printer, args[0], " - ", args[1], ADD, level); break;
  case OP_CARD: print_call(printer, "card", term); break;
  }
}

// A group element and its exponent are one term, so `g^` and `log` go where the types ask for them.
static void print(Printer *printer, Term term, const Type *type, Level level) {
  if (printer->text.length >= printer->limit) return;
  Signature *signature = printer->search->signature;
  if (type && type_is_sequence(type) && type_has_table(signature, type) &&
      term->sort == signature_sort(signature, type)) {
    print_sequence(printer, term, type);
    return;
  }
  const Name *name = name_of(printer->search, term);
  const Name *typed =
      !name && term->op == OP_SELECT ? name_of(printer->search, term->args[0]) : name;
  bool is_element =
      typed && typed->type && typed->type->kind == TYPE_GROUP && term->sort->kind == SORT_MODULAR;
  bool wants_element = type && type->kind == TYPE_GROUP;
  if (wants_element && !is_element && (name || term->op != OP_IF)) {
    bracket(printer, POWER, level, "(");
    put(printer, type->generator);
    put(printer, "^");
    print(printer, term, NULL, TIGHTEST);
    bracket(printer, POWER, level, ")");
    return;
  }
  put(printer, is_element && !wants_element ? "log(" : "");
  if (name) {
    Level own = strstr(name->text, " != ") ? COMPARE : TIGHTEST;
    bracket(printer, own, level, "(");
    put(printer, name->text);
    bracket(printer, own, level, ")");
  } else {
    print_operator(printer, term, type, level);
  }
  put(printer, is_element && !wants_element ? ")" : "");
}

const char *show(Search *search, Term term, const Type *type) {
  Printer printer = {search, {.arena = search->arena}, .limit = READABLE_BYTES};
  print(&printer, term, type, LOOSEST);
  if (printer.text.length >= printer.limit) text_add(&printer.text, " ...");
  return text_string(&printer.text);
}

const char *show_source(Search *search, Term term, const Type *type) {
  Printer printer = {search, {.arena = search->arena}, .limit = SOURCE_BYTES};
  print(&printer, term, type, LOOSEST);
  return printer.foreign || printer.text.length >= printer.limit ? NULL
                                                                 : text_string(&printer.text);
}

const char *show_game(Search *search, Term game, const Hole *hole) {
  if (hole && !hole->count) return "_";
  Text text = {.arena = search->arena};
  text_add(&text, game_declared(game)->name);
  for (size_t i = 1; i < game->count; i++) {
    const Type *type = game_declared(game)->fields.items[i - 1]->type;
    Hole rest = hole ? (Hole){hole->items + 1, hole->count - 1, 0} : (Hole){0};
    text_format(&text, "%s%s", i > 1 ? ", " : "(",
                type->kind == TYPE_GAME
                    ? show_game(search, game->args[i], hole && hole->items[0] == i ? &rest : NULL)
                    : show(search, game->args[i], type));
  }
  text_add(&text, game->count > 1 ? ")" : "");
  return text_string(&text);
}
