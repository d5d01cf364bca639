// A reified proc as text: its tape, a name for each value that is used twice, and its result.
#include "games/program.h"
#include "prhl/kernel/reify/loop.h"
#include "prhl/search/couplings/runs.h"
#include "prhl/search/words/show.h"

enum { INLINE_DEPTH = 3 };

typedef struct {
  Search *search;
  Map uses;
  Terms shared; // innermost first
} Listing;

static void count_uses(Listing *listing, Term term) {
  size_t **uses = (size_t **)map_slot(listing->search->arena, &listing->uses, &term, sizeof term);
  if (*uses) {
    ++**uses;
    return;
  }
  *uses = NEW(listing->search->arena, size_t);
  if (!term_is_binder(term))
    EACH (i, *term) count_uses(listing, term->args[i]);
  if (term->op != OP_TUPLE && term->depth >= INLINE_DEPTH)
    PUSH(listing->search->arena, listing->shared, term);
}

static const char *whole(Search *search, Term term, const Type *type) {
  const char *source = show_source(search, term, type);
  return source ? source : show(search, term, type);
}

static void list_cell(Search *search, Draws draws, size_t index, Text *out) {
  const Draw *draw = &draws.items[index];
  text_format(out, "  %s = tape[%zu];  // from ", draw_name(search, "", draws, index), index);
  if (draw->label.type->kind == TYPE_INT)
    text_format(out, "%s..%s", whole(search, draw->domain->args[0], NULL),
                whole(search, draw->domain->args[1], NULL));
  else
    print_type(out, draw->label.type);
  if (draw->label.type->kind == TYPE_LIST)
    text_format(out, " of length %s", whole(search, draw->domain->args[0], NULL));
  if (draw->domain->op != OP_TUPLE) text_format(out, " \\ %s", whole(search, draw->domain, NULL));
  if (draw->label.routine) text_format(out, ", in %s", draw->label.routine);
  if (!term_is_true(draw->guard)) text_format(out, ", if %s", show(search, draw->guard, NULL));
  text_add(out, "\n");
}

// The tables that loops draw, and the equations of the states that the result reads.
static void list_loops(Search *search, const Outcome *outcome, Text *out) {
  Terms named = {0};
  EACH (i, outcome->draws) PUSH(search->arena, named, outcome->draws.items[i].value);
  size_t place = outcome->draws.count;
  EACH (i, outcome->tape) {
    Term cell = outcome->tape.items[i].value;
    if (!cell_is_table(outcome->tape.items[i]) ||
        term_mentions(TUPLE_OF(search->store, named), cell))
      continue;
    name_value(search, cell->name, NULL, cell);
    text_format(out, "  %s = tape[%zu];  // one for each round of a loop\n", cell->name, place++);
  }
  Term round = term_natural(term_variable(search->store->integer, "j"));
  name_value(search, "r'", NULL, round);
  Term rounds[] = {term_zero(round->sort), term_add(round, term_one(round->sort))};
  Terms listed = {0};
  LoopsHints loops = signature_loops(search->signature);
  EACH (i, loops)
    EACH (j, *loops.items[i].columns) {
      Term column = loops.items[i].columns->args[j]->args[0];
      const Name *name = name_of(search, column);
      if (!term_mentions(term_pair(outcome->ok, outcome->value), column) ||
          !terms_add(search->arena, &listed, column))
        continue;
      text_format(out, "  %s[0]%s = %s;\n", name->text, name->suffix,
                  whole(search, term_select(column, rounds[0]), NULL));
      text_format(out, "  %s[r' + 1]%s = %s;\n", name->text, name->suffix,
                  whole(search, term_select(column, rounds[1]), NULL));
    }
}

void list_reified(Search *search, const Routine *proc, Text *out) {
  const Frame *frame = &proc->frame;
  Term *inputs = NEW_ARRAY(search->arena, Term, frame->input_count);
  if (proc->abstract)
    store_give_up(search->store, false, "%s is abstract, and has no code", proc->name);
  for (size_t i = 0; i < frame->input_count; i++) {
    const Variable *input = frame->variables.items[i];
    if (input->type->kind == TYPE_GAME)
      store_give_up(search->store, false, "%s takes a game; reify a proc that calls it on one",
                    proc->name);
    inputs[i] = term_variable(signature_sort(search->signature, input->type), input->name);
  }
  Outcome outcome = read_call(search->signature, proc, inputs);
  Term result = outcome.value;
  EACH (i, outcome.tape)
    if (outcome.tape.items[i].loop)
      store_give_up(search->store, false,
                    "the loop on line %zu has no fixed number of rounds; --set can fix a parameter",
                    span_position(outcome.tape.items[i].loop->stmt->span).line);
  name_inputs(search, frame, inputs);
  name_functions(search);
  name_draws(search, "", outcome.draws);
  text_format(out, "%s(", proc->name);
  for (size_t i = 0; i < frame->input_count; i++)
    text_format(out, "%s: %s, ", frame->variables.items[i]->name,
                type_string(search->arena, frame->variables.items[i]->type));
  text_format(out, "tape) -> %s {\n", type_string(search->arena, proc->result));
  EACH (i, outcome.draws) list_cell(search, outcome.draws, i, out);
  list_loops(search, &outcome, out);
  if (proc->measure)
    text_format(out, "  // a call of %s fails unless it lowers %s, to 0 at least\n", proc->name,
                expr_string(search->arena, proc->measure));
  Listing listing = {.search = search};
  size_t named = 0;
  count_uses(&listing, term_pair(outcome.ok, result));
  EACH (i, listing.shared) {
    Term term = listing.shared.items[i];
    if (!*(size_t *)map_get(&listing.uses, &term, sizeof term)) continue;
    text_format(out, "  t'%zu = %s;\n", ++named, whole(search, term, NULL));
    name_value(search, arena_format(search->arena, "t'%zu", named), NULL, term);
  }
  if (!term_is_true(outcome.ok))
    text_format(out, "  assert %s;\n", whole(search, outcome.ok, NULL));
  text_format(out, "  return %s;\n}\n", whole(search, result, proc->result));
}
