// Finding a loop invariant: suppose every candidate that holds on entry, drop those that a round
// may break, and repeat.
#include "prhl/search/couplings/pass.h"
#include "prhl/search/couplings/summary.h"
#include "prhl/search/words/show.h"

enum { CANDIDATES_LIMIT = 200, READING_WORK = 5000000 };

typedef struct {
  Search *search;
  Goal *goal;
  Induction induction;
  const Loop *loops[2], *any;
  Term kept, constants; // the variables that the loops only read, and their values
  Term state, start, next;
  Term flag; // over the state: that either loop has set its flag
  Outcome rounds[2];
  Term written;
  Terms candidates;
} Rounds;

static void complain(Rounds *rounds, const char *reason) {
  Search *search = rounds->search;
  if (search->loop_reason || (!rounds->any->stmt && !(rounds->loops[1] && rounds->loops[1]->stmt)))
    return;
  search->loop_span = (rounds->any->stmt ? rounds->any : rounds->loops[1])->stmt->span;
  search->loop_reason = arena_format(search->arena, "at the loop on line %zu, %s",
                                     span_position(search->loop_span).line, reason);
}

static Term filled(const Rounds *rounds, Term term) {
  return term_substitute(term, rounds->kept, rounds->constants);
}

static const Loop *read_loop(Rounds *rounds, Side side) {
  Tape chosen = {0}, others = {0};
  Store *store = rounds->search->store;
  tape_choose(goal_view(rounds->goal)->tapes[side], TUPLE(store, rounds->induction.cells[side]),
              &chosen, &others);
  const Loop *loop = rounds->loops[side] = chosen.items[0].loop;
  LoopEntry entry = loop_entry(chosen.items[0]);
  rounds->kept = TUPLE(store, rounds->kept, loop->kept, loop->first);
  rounds->constants = TUPLE(store, rounds->constants, entry.kept, entry.state);
  rounds->flag = term_or(rounds->flag, loop->flag);
  rounds->state = term_pair(rounds->state, loop->state);
  rounds->start = term_pair(rounds->start, entry.state);
  rounds->next = term_pair(rounds->next, filled(rounds, loop->next));
  rounds->rounds[side].ok = filled(rounds, loop->round.ok);
  EACH (i, loop->round.assigned)
    PUSH(&store->arena, rounds->rounds[side].assigned,
         (Assigned){loop->round.assigned.items[i].name,
                    filled(rounds, loop->round.assigned.items[i].value)});
  return loop;
}

static bool offer(Rounds *rounds, Term formula) {
  Term value = filled(rounds, formula),
       first = term_substitute(value, rounds->state, rounds->start);
  if (!term_mentions(value, rounds->state) || rounds->candidates.count >= CANDIDATES_LIMIT)
    return true;
  first = term_or(first, term_substitute(rounds->flag, rounds->state, rounds->start));
  if (!context_proves(goal_view(rounds->goal)->context, first, EFFORT_QUICK)) return false;
  terms_add(rounds->search->arena, &rounds->candidates, formula);
  return true;
}

static void guess_alone(Rounds *rounds, const Loop *loop) {
  for (size_t i = 0; i < conjunct_count(loop->invariant); i++)
    if (!offer(rounds, conjunct_at(loop->invariant, i)))
      complain(rounds, "the invariant is not known to hold on entry");
  Terms leaves = leaves_in(loop->state);
  EACH (i, leaves) {
    Term now = leaves.items[i], start = term_substitute(now, rounds->state, rounds->start);
    if (now->sort->kind != SORT_INT || (now != loop->index && !term_mentions(loop->guard, now)))
      continue;
    offer(rounds, term_at_most(start, now));
    if (now != loop->index) offer(rounds, term_at_most(now, start));
  }
  // A counter stops where the guard says, if it does not start beyond.
  for (size_t i = 0; i < conjunct_count(loop->guard); i++) {
    Term test = conjunct_at(loop->guard, i), atom = term_positive(test);
    Term room = kept_nonnegative(atom, atom == test);
    Term first = term_substitute(filled(rounds, test), rounds->state, rounds->start);
    if (room)
      offer(rounds, term_implies(first, term_nonnegative(term_add(room, term_one(room->sort)))));
    if (atom->op != OP_ZERO || atom->args[0]->sort->kind != SORT_INT) continue;
    offer(rounds, term_nonnegative(atom->args[0]));
    offer(rounds, term_nonnegative(term_negate(atom->args[0])));
  }
}

// What is known of the loop's sizes, and of where the members of its sets come from.
static void guess_summary(Rounds *rounds, const Loop *loop) {
  const LoopSummary *summary = summarise_loop(rounds->search, loop);

  for (size_t i = 0; i < conjunct_count(summary->invariant) + summary->options.count; i++) {
    size_t known = conjunct_count(summary->invariant);
    Term guess = i < known ? conjunct_at(summary->invariant, i) : summary->options.items[i - known];
    offer(rounds, filled(rounds, guess));
  }
}

// Whether the leaf belongs to a local that is labelled high.
static bool is_high(const Loop *loop, Term leaf) {
  for (size_t i = 0; loop->scope && i < loop->scope->variables.count; i++)
    if (loop->frame[i] && term_mentions(loop->frame[i], leaf))
      return loop->scope->variables.items[i]->high;
  return false;
}

// The entries that the loop has been over are equal.
static Term equal_so_far(const Rounds *rounds, Term a, Term b) {
  Term index = rounds->loops[0]->index, key = term_variable(index->sort, "j");
  Term passed = term_and(term_at_most(term_substitute(index, rounds->state, rounds->start), key),
                         term_below(key, index));
  return term_forall(key,
                     term_implies(passed, term_equal(term_select(a, key), term_select(b, key))));
}

// By typing, the invariant is that the low variables agree.
static void guess_together(Rounds *rounds) {
  bool typing = rounds->search->stated->claim->proof.kind == PROOF_TYPING;
  Terms left = leaves_in(rounds->loops[0]->state), right = leaves_in(rounds->loops[1]->state);
  for (int by_name = 1; by_name >= typing; by_name--)
    EACH (i, left)
      EACH (j, right) {
        Term a = left.items[i], b = right.items[j];
        if (a->sort != b->sort || same_name(a, b) != by_name ||
            (typing && is_high(rounds->loops[0], a)))
          continue;
        if (offer(rounds, term_equal(a, b)) || typing) continue;
        if (sort_is_ring(a->sort))
          offer(rounds,
                term_equal(term_subtract(a, b),
                           term_substitute(term_subtract(a, b), rounds->state, rounds->start)));
        if (a->sort->kind == SORT_TABLE && a->sort->parts[0]->kind == SORT_INT &&
            rounds->loops[0]->index)
          offer(rounds, equal_so_far(rounds, a, b));
      }
}

typedef struct {
  Rounds *rounds;
  const Expr *part;
} Part;

static void read_part(void *data) {
  Part *job = data;
  Rounds *rounds = job->rounds;
  const StatementView *stated = rounds->search->stated;
  Sides sides = {.loops = {rounds->loops[0], rounds->loops[1]}};
  for (Side side = 0; side < 2; side++)
    if (rounds->loops[side] && rounds->loops[side]->world.games.count)
      sides.worlds[side] = &rounds->loops[side]->world;
  Reader reader = rounds->search->rounds
                      ? rounds->search->rounds_reader
                      : claim_reader(rounds->search, stated->claim, stated->frame);
  reader.sides = &sides;
  rounds->written = term_and(rounds->written, read_condition(reader, job->part));
}

// Each conjunct of a written invariant is for the loops at which its variables have values.
static void read_written(Rounds *rounds, const Expr *invariant) {
  if (invariant->kind == EXPR_AND)
    EACH (i, invariant->operands) read_written(rounds, invariant->operands.items[i]);
  else
    store_try(rounds->search->store, READING_WORK, read_part, &(Part){rounds, invariant});
}

// One round under all the candidates. Returns its proof, and drops the candidates that it breaks.
static const Trace *try_round(Rounds *rounds, Goal *cases[2], bool *stable) {
  Search *search = rounds->search;
  Terms candidates = rounds->candidates;
  Induction least = rounds->induction;
  Premises required;
  least.invariant = rounds->written;
  rounds->induction.invariant =
      term_and(rounds->written, term_all(search->store, candidates.count, candidates.items));
  const char *problem = induction_premises(goal_view(rounds->goal), least, &required);
  if (!problem && !goal_loop(rounds->goal, rounds->induction, cases))
    problem = goal_refusal(rounds->goal);
  if (problem) {
    complain(rounds, problem);
    return NULL;
  }
  CouplingTask task = {cases[0],
                       {&rounds->rounds[0], &rounds->rounds[1]},
                       required.round.post,
                       .unmet = NEW_ARRAY(search->arena, bool, candidates.count)};
  Term flagged = term_substitute(rounds->flag, rounds->state, rounds->next);
  Term returns = term_and(term_and(rounds->rounds[0].ok, rounds->rounds[1].ok), term_not(flagged));
  EACH (i, candidates)
    PUSH(search->arena, task.optional,
         term_implies(returns, term_substitute(filled(rounds, candidates.items[i]), rounds->state,
                                               rounds->next)));
  const Trace *trace = find_coupling(search, task);
  rounds->candidates = (Terms){0};
  EACH (i, candidates) {
    if (!task.unmet[i]) PUSH(search->arena, rounds->candidates, candidates.items[i]);
    for (Side side = 0; side < 2 && task.unmet[i]; side++)
      if (rounds->loops[side] && term_and(rounds->loops[side]->invariant, candidates.items[i]) ==
                                     rounds->loops[side]->invariant)
        complain(rounds, "a round is not known to keep the invariant");
  }
  *stable = rounds->candidates.count == candidates.count;
  return trace;
}

static Goal *settle(Rounds rounds, Trace *step) {
  Goal *cases[2];
  for (bool stable = false; !stable;) {
    step->round = try_round(&rounds, cases, &stable);
    if (step->round) continue;
    complain(&rounds,
             rounds.induction.measure && rounds.any->index
                 ? "it is not known that no round fails; an `invariant` can say why"
             : rounds.induction.measure
                 ? "it is not known that the loop ends without failure; `decreases` can say why"
             : term_is_true(rounds.written)
                 ? "no invariant was found that keeps the two loops in step"
                 : "a round is not known to keep the invariant and the loops in step");
    return NULL;
  }
  rounds.search->used_invariant |= !term_is_true(rounds.written) && goal_is_proved(cases[0]);
  step->condition = rounds.induction.invariant;
  step->loops[0] = rounds.loops[0];
  step->loops[1] = rounds.loops[1];
  return goal_is_proved(cases[0]) ? cases[1] : NULL;
}

static Terms measures_of(const Loop *loop) {
  Arena *arena = &term_store(loop->guard)->arena;
  Terms measures = {0};
  if (loop->measure) PUSH(arena, measures, loop->measure);
  for (size_t i = 0; !loop->measure && i < conjunct_count(loop->guard); i++) {
    Term test = conjunct_at(loop->guard, i), atom = term_positive(test);
    if (kept_nonnegative(atom, atom == test))
      PUSH(arena, measures, kept_nonnegative(atom, atom == test));
    if (atom->op != OP_ZERO || atom->args[0]->sort->kind != SORT_INT) continue;
    PUSH(arena, measures, atom->args[0]);
    PUSH(arena, measures, term_negate(atom->args[0]));
  }
  // A loop that runs at most once.
  if (!measures.count)
    PUSH(arena, measures, term_indicator(term_store(loop->guard)->integer, loop->guard));
  return measures;
}

Goal *find_induction(Search *search, Goal *goal, Induction induction, Trace *step) {
  Term none = term_tuple(search->store, 0, NULL), yes = search->store->yes;
  Rounds rounds = {search,
                   goal,
                   induction,
                   {NULL, NULL},
                   NULL,
                   none,
                   none,
                   none,
                   none,
                   none,
                   search->store->no,
                   {{.ok = yes}, {.ok = yes}},
                   .written = yes};
  rounds.any = read_loop(&rounds, induction.cells[0] ? SIDE_LEFT : SIDE_RIGHT);
  if (induction.cells[0] && induction.cells[1]) read_loop(&rounds, SIDE_RIGHT);
  const Proof *proof = &search->stated->claim->proof;
  if (proof->kind == PROOF_INVARIANT && search->stated->claim->kind <= CLAIM_EQUIVALENT)
    read_written(&rounds, proof->invariant);
  if (search->rounds) read_written(&rounds, search->rounds);
  if (rounds.loops[0] && rounds.loops[1]) guess_together(&rounds);
  for (Side side = 0; side < 2; side++)
    if (rounds.loops[side]) guess_alone(&rounds, rounds.loops[side]);
  for (Side side = 0; side < 2; side++)
    if (rounds.loops[side] && rounds.loops[side]->round.tape.count)
      guess_summary(&rounds, rounds.loops[side]);
  Terms carried = proof->kind == PROOF_TYPING
                      ? (Terms){0}
                      : carried_into_loops(goal_view(goal), induction.cells);
  EACH (i, carried) offer(&rounds, carried.items[i]);
  if (rounds.loops[0] && rounds.loops[1]) return settle(rounds, step);
  Terms measures = induction.partial ? (Terms){0} : measures_of(rounds.any);
  EACH (i, measures) {
    rounds.induction.measure = measures.items[i];
    Goal *rest = settle(rounds, step);
    if (rest) return rest;
  }

  rounds.induction.measure = NULL;
  return settle(rounds, step);
}
