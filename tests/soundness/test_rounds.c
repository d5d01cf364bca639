// The rules for one loop. Each proposal would give a false mean, and lacks just one premise.
#define INSIDE_KERNEL
#include "prhl/kernel/reify/total.h"
#include "prhl/kernel/runs/induction.h"
#include "prhl/kernel/runs/rounds.h"
#include "prhl/kernel/runs/union.h"
#include "tests/soundness/fixture.h"

static const char SOURCE[] =
    "param l: size where l >= 2;\n"
    "lemma heads: Mean[c = 0; for i in 0..l { b <$ bool; if b { c = c + 1; } }: c] == l / 2;\n"
    "lemma idle(k: int): Mean[c = k; for i in 0..l { b <$ bool; if b { c = c * c * c; } }: c] == "
    "0;\n"
    "lemma fails: Mean[c = 0; for i in 0..l { b <$ bool; assert not b; if b { c = c + 1; } }: c] "
    "== 0;\n"
    "lemma echo: Mean[r <$ bool; s = r; c = 0;\n"
    "  for i in 0..l { b <$ bool; if s == r { c = c + 1; } if i < 0 { s = b; } }: c] == l;\n"
    "lemma signs: Mean[r <$ bool; v = if r then 1 else -1; c = 0;\n"
    "  for i in 0..l { _b <$ bool; c = v * c + v; }: c] >= 0;\n"
    "lemma flips: Mean[c = 0; for i in 0..l { _b <$ bool; c = 1 - c; }: c] <= 1;\n"
    "lemma maybe: Mean[r <$ bool; c = 0;\n"
    "  for i in 0..(if r then l else 0) { _b <$ bool; c = c + (if r then 1 else 0); }: c] == l / "
    "2;\n"
    "game Clears { var bad = false; oracle f(k: int) { for i in 0..l { b <$ bool; bad = b and not "
    "bad; } } }\n"
    "game Keeps { var bad = false; oracle f(k: int) { for i in 0..l { b <$ bool; bad = b or bad; } "
    "} }\n";

// A proposal, which starts as the one that proves `heads`.
static struct {
  const Mass *mass;
  Cell cell;
  const Loop *loop;
  Term c, i, j, l,
      r; // the sum, the index, the loop's count, the rounds, and a coin before the loop
  Telescope telescope;
  Term factor, cost, mean;
} the;

static Signature *signature;

static Term real(Term term) { return term_cast(store->real, term); }

static Term leaf_named(Term state, const char *name) {
  EACH (i, *state)
    if (!strcmp(state->args[i]->name, name)) return state->args[i];
  fail_msg("the state has no %s", name);
  return NULL;
}

static const LoopFact *fact(const Loop *loop, Term invariant) {
  return loop_fact(loop, invariant, (LoopFacts){0});
}

static void propose(const char *claim) {
  the.mass = statement_mass(statement_called(claim), 0);
  Tape tape = mass_view(the.mass)->tape;
  the.cell = tape.items[tape.count - 1];
  the.r = tape.items[0].value;
  the.loop = the.cell.loop;
  the.c = leaf_named(the.loop->state, "c");
  the.i = the.loop->index;
  the.j = the.loop->count;
  the.l = signature->params[0];
  the.telescope = (Telescope){the.cell.value, fact(the.loop, term_nonnegative(the.i)),
                              EXACTLY,        store->yes,
                              fraction(0, 1), real(the.c),
                              the.i,          the.l};
  the.factor = fraction(1, 1);
  the.cost = fraction(1, 2);
  the.mean = term_multiply(the.cost, real(the.j));
}

static void load(const char *claim) {
  signature = load_program(SOURCE);
  propose(claim);
}

static Facts averaged(const Recurrence *recurrence) {
  const Mass *mass = recurrence_mass(recurrence);
  mass = mass_replace(mass, EXACTLY, mass_view(mass)->weight);
  while (mass_view(mass)->tape.count)
    mass = mass_average(mass, mass_view(mass)->tape.items[0].value);
  Facts facts = {0};
  PUSH(&store->arena, facts, mass_value(mass));
  return facts;
}

static const Recurrence *charged(const Recurrence *recurrence) {
  return recurrence ? recurrence_charge(recurrence, averaged(recurrence), the.factor, the.cost)
                    : NULL;
}

static const Mass *solved(const Recurrence *recurrence) {
  return recurrence ? recurrence_solve(recurrence, averaged(recurrence), the.mean) : NULL;
}

static const Mass *conclusion(void) {
  return solved(charged(recurrence_new(the.mass, the.telescope)));
}

static void nothing_is_added(void) { the.cost = the.mean = fraction(0, 1); }

static void one_round_at_most(void) {
  the.telescope.relation = AT_MOST;
  the.telescope.rounds = integer(1);
}

static void the_honest_proposal_is_taken(void) {
  load("heads");
  assert_ptr_equal(mass_view(conclusion())->weight, term_multiply(fraction(1, 2), real(the.l)));
}

static void the_position_starts_at_0(void) {
  load("heads");
  the.telescope.position = term_add(the.i, integer(1));
  the.telescope.rounds = term_add(the.l, integer(1));
  assert_null(conclusion());
}

static void no_round_comes_after_the_last(void) {
  load("heads");
  the.telescope.rounds = term_subtract(the.l, integer(1));
  assert_null(conclusion());
}

static void the_position_advances(void) {
  load("heads");
  one_round_at_most();
  the.telescope.position = integer(0);
  assert_null(conclusion());
}

static void the_potential_ends_in_the_weight(void) {
  load("heads");
  the.telescope.potential = fraction(0, 1);
  nothing_is_added();
  assert_null(conclusion());
}

static void the_rounds_are_not_negative(void) {
  load("heads");
  the.mass =
      mass_define(nothing(), any(store->real), TAPE(the.cell), chance_of(the.cell.value->args[0]));
  the.telescope.when = store->no;
  the.telescope.relation = AT_MOST;
  the.telescope.rest = fraction(1, 1);
  the.telescope.rounds = integer(-4);
  assert_null(conclusion());
}

static void the_cost_covers_a_round(void) {
  load("heads");
  nothing_is_added();
  assert_null(conclusion());
}

static void a_run_that_has_stopped_adds_nothing(void) {
  load("heads");
  the.telescope.rounds = term_add(the.l, integer(1));
  assert_null(conclusion());
}

static void the_mean_starts_right(void) {
  load("heads");
  the.mean = term_add(the.mean, fraction(1, 1));
  assert_null(conclusion());
}

static void the_mean_recurs(void) {
  load("heads");
  the.mean = real(the.j);
  assert_null(conclusion());
}

// The state always equals the coin, though any fixed value does so only half the time.
static void the_cost_reads_no_state(void) {
  load("echo");
  the.cost = chance_of(term_equal(leaf_named(the.loop->state, "s"), the.r));
  assert_null(conclusion());
}

// The invariant says that some y is the index. A name for that y would be a constant that is
// another in each round, and so would charge one round for them all.
static void the_cost_reads_no_witness_of_a_round(void) {
  load("heads");
  Term y = any(store->integer);
  the.telescope.relation = AT_MOST;
  the.telescope.fact =
      fact(the.loop, term_and(term_nonnegative(the.i), term_exists(y, term_equal(y, the.i))));
  const Recurrence *recurrence = recurrence_new(the.mass, the.telescope);
  assert_non_null(solved(charged(recurrence)));
  Rules rules = context_rules(mass_view(recurrence_mass(recurrence))->context);
  EACH (i, rules)
    if (rules.items[i].atom->op == OP_VARIABLE && rules.items[i].atom->id > y->id)
      y = rules.items[i].atom;
  the.mean = term_multiply(the.cost, chance_of(term_in_domain(y, the.j)));
  the.cost = term_multiply(the.cost, chance_of(term_equal(y, the.j)));
  assert_null(solved(charged(recurrence)));
}

static void the_factor_reads_no_cell(void) {
  load("signs");
  the.factor = the.cost = term_if(the.r, fraction(1, 1), fraction(-1, 1));
  the.mean = fraction(0, 1);
  assert_null(conclusion());
}

static void a_negative_factor_turns_a_bound_round(void) {
  load("flips");
  the.telescope.relation = AT_MOST;
  the.factor = fraction(-1, 1);
  the.cost = fraction(1, 1);
  the.mean = fraction(1, 2);
  assert_null(conclusion());
}

static void a_round_is_charged_once(void) {
  load("heads");
  const Recurrence *once = charged(recurrence_new(the.mass, the.telescope));
  the.factor = fraction(0, 1);
  the.mean = term_if(term_vanishes(the.j), fraction(0, 1), fraction(1, 2));
  assert_null(solved(charged(once)));
}

static void the_mean_does_not_read_the_exit(void) {
  load("heads");
  the.telescope.when = store->no;
  the.cost = fraction(0, 1);
  the.mean = mass_view(the.mass)->weight;
  assert_null(conclusion());
}

static void the_rest_does_not_read_the_exit(void) {
  load("heads");
  the.telescope.rest = mass_view(the.mass)->weight;
  the.telescope.potential = fraction(0, 1);
  nothing_is_added();
  assert_null(conclusion());
}

static void the_rounds_read_no_cell(void) {
  load("maybe");
  the.telescope.rounds = term_if(the.r, the.l, integer(0));
  the.cost = chance_of(the.r);
  assert_null(conclusion());
}

// It would be high before each round, and low after it.
static void the_potential_does_not_read_the_count(void) {
  load("heads");
  Term before = term_and(term_equal(the.i, the.j), term_not(term_vanishes(the.i)));
  Term after = term_and(term_equal(the.i, integer(1)), term_vanishes(the.j));
  Term shift = term_if(term_below(the.i, the.l), term_subtract(chance_of(before), chance_of(after)),
                       fraction(0, 1));
  the.telescope.potential = term_add(real(the.c), shift);
  the.telescope.relation = AT_MOST;
  nothing_is_added();
  assert_null(conclusion());
}

static void nothing_is_assumed_of_the_state(void) {
  load("heads");
  const MassView *view = mass_view(the.mass);
  the.mass = mass_define(given(term_vanishes(the.i)), view->subject, view->tape, view->weight);
  one_round_at_most();
  assert_null(conclusion());
}

static void the_fact_is_about_the_loop(void) {
  load("idle");
  const Loop *other = the.loop;
  propose("heads");
  the.telescope.fact = fact(other, term_vanishes(the.i));
  one_round_at_most();
  the.cost = fraction(1, 1);
  the.mean = real(the.j);
  assert_null(conclusion());
}

// Whether the fact lets the cell's domain show that the sum ends at 0 or less.
static bool ends_at_0(const LoopFact *known, Term premise) {
  Tape tape = tape_knowing(store, TAPE(the.cell), (LoopFacts){&known, 1, 1});
  Term exit = term_substitute(the.c, the.loop->state, the.cell.value->args[1]);
  return valid(term_implies(term_and(premise, tape.items[0].within), term_vanishes(exit)));
}

static void a_fact_is_kept_by_each_round(void) {
  load("heads");
  assert_null(fact(the.loop, term_vanishes(the.c)));
  assert_null(fact(the.loop, term_or(the.loop->round.tape.items[0].value, term_vanishes(the.c))));
}

static void a_fact_tells_only_of_its_own_loop(void) {
  load("idle");
  const LoopFact *idle = fact(the.loop, term_vanishes(the.c));
  Term first = term_vanishes(term_substitute(the.c, the.loop->state, the.loop->first));
  assert_true(ends_at_0(idle, loop_entered(the.cell, first)));
  propose("heads");
  assert_false(ends_at_0(idle, first));
}

static void a_failing_round_may_break_a_fact(void) {
  load("fails");
  const LoopFact *kept = fact(the.loop, term_vanishes(the.c));
  assert_true(ends_at_0(kept, the.cell.value->args[0]));
  assert_false(ends_at_0(kept, store->yes));
}

// Two loops would be let out of step for good, though the flag is cleared again.
static void a_loops_flag_stays_set(void) {
  signature = load_program(SOURCE);
  for (int keeps = 0; keeps < 2; keeps++) {
    Run run = run_begin(signature, NULL, 0);
    run.flag = "bad";
    Term game = run_start(&run, game_declared(game_called(keeps ? "Keeps" : "Clears")), NULL);
    run_oracle(&run, (size_t)game->constant->small, "f", (Term[]){integer(0)});
    assert_int_equal(term_is_false(run.outcome.tape.items[0].loop->flag), !keeps);
  }
}

// The entry at 0 would be drawn anew only if it is not 0.
static void an_unrolled_length_reads_no_cell(void) {
  Term table = any(sort_table(store->integer, store->boolean)), image = NULL;
  Goal *goal = goal_new((GoalView){nothing(), {TAPE(FULL(table)), NO_TAPE}, store->yes});
  assert_non_null(goal_unroll(goal, SIDE_LEFT, LIST(table), 0, integer(1), &image));
  assert_null(goal_unroll(goal, SIDE_LEFT, LIST(table), 0,
                          term_indicator(store->integer, term_select(table, integer(0))), &image));
}

// A bound would not show that it depends on a hybrid's index, or on a cited lemma's variable.
static void a_total_reads_only_the_inputs(void) {
  signature = load_program(SOURCE);
  expect_give_up("follow from the inputs");
  signature_total(signature, game_declared(game_called("Keeps"))->oracles.items[0],
                  term_natural(any(store->integer)));
}

// Of one coin, which is heads at every index. The honest bound is count / 2.
static const Mass *union_bound(Term weight_of(Term coin), Term gain_of(Term coin), long count,
                               long first, long step) {
  Term coin = any(store->boolean);
  const Mass *mass = mass_define(nothing(), any(store->real), TAPE(FULL(coin)), weight_of(coin));
  const Union *all = union_new(mass, (Events){fraction(0, 1), gain_of(coin), any(store->integer),
                                              coin, integer(0), integer(count)});
  if (!all) return NULL;
  Term sum = term_add(fraction(first, 1), term_multiply(fraction(step, 2), real(union_index(all))));
  return union_close(all, mass_average(union_mass(all), coin), sum);
}

static Term against(Term coin) { return term_negate(chance_of(coin)); }
static Term once(Term coin) { return term_one(chance_of(coin)->sort); }
static Term minus_once(Term coin) { return term_negate(once(coin)); }
static Term never(Term coin) { return term_zero(chance_of(coin)->sort); }

static void a_union_adds_up_the_chances(void) {
  assert_ptr_equal(mass_view(union_bound(chance_of, once, 1, 0, 1))->weight, fraction(1, 2));
  assert_null(union_bound(chance_of, once, 1, 0, 0));
  assert_null(union_bound(chance_of, once, 1, -1, 1));
  assert_null(union_bound(chance_of, chance_of, 1, 0, 1));
  assert_null(union_bound(against, minus_once, 2, 0, 1));
  assert_null(union_bound(never, once, -1, 0, 1));
}

static const char COIN[] =
    "game Coin { var bad = false; oracle f(m: list[bool]) { bad = true; } }\n";

// A potential that falls below 0 would give a negative bound.

static void a_total_is_not_assumed_to_be_used_up(void) {
  signature = load_program(COIN);
  const Routine *oracle = game_declared(game_called("Coin"))->oracles.items[0];
  Term left = real(signature_total(signature, oracle, integer(0)).counter);
  const Machine *machine = machine_called(nothing(), "Coin", NULL);
  const Mass *chances[] = {risk_mass(machine, 0), risk_mass(machine, 1)};
  assert_non_null(
      risk_new(machine, chances, left, real(signature_totals(signature).items[0].budget)));
  assert_null(risk_new(machine, chances, term_negate(left),
                       term_negate(real(signature_totals(signature).items[0].budget))));
}

// The context would say that only the last call counts.
static void nothing_is_assumed_of_what_remains(void) {
  signature = load_program(COIN);
  const Routine *oracle = game_declared(game_called("Coin"))->oracles.items[0];
  Term left = signature_total(signature, oracle, integer(1)).counter;
  const Machine *machine = machine_called(given(term_vanishes(left)), "Coin", "bad");
  const Mass *chances[2];
  for (size_t i = 0; i < 2; i++)
    chances[i] = mass_replace(risk_mass(machine, i), AT_MOST, fraction((long)i, 1));
  assert_null(risk_new(machine, chances, chance_of(term_not(term_vanishes(left))), fraction(1, 1)));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(the_honest_proposal_is_taken),
      RULE(the_position_starts_at_0),
      RULE(no_round_comes_after_the_last),
      RULE(the_position_advances),
      RULE(the_potential_ends_in_the_weight),
      RULE(the_rounds_are_not_negative),
      RULE(the_cost_covers_a_round),
      RULE(a_run_that_has_stopped_adds_nothing),
      RULE(the_mean_starts_right),
      RULE(the_mean_recurs),
      RULE(the_cost_reads_no_state),
      RULE(the_cost_reads_no_witness_of_a_round),
      RULE(the_factor_reads_no_cell),
      RULE(a_negative_factor_turns_a_bound_round),
      RULE(a_round_is_charged_once),
      RULE(the_mean_does_not_read_the_exit),
      RULE(the_rest_does_not_read_the_exit),
      RULE(the_rounds_read_no_cell),
      RULE(the_potential_does_not_read_the_count),
      RULE(nothing_is_assumed_of_the_state),
      RULE(the_fact_is_about_the_loop),
      RULE(a_fact_is_kept_by_each_round),
      RULE(a_fact_tells_only_of_its_own_loop),
      RULE(a_failing_round_may_break_a_fact),
      RULE(a_loops_flag_stays_set),
      RULE(an_unrolled_length_reads_no_cell),
      RULE(a_total_reads_only_the_inputs),
      RULE(a_total_is_not_assumed_to_be_used_up),
      RULE(nothing_is_assumed_of_what_remains),
      RULE(a_union_adds_up_the_chances),

  };
  return RUN_RULES(tests);
}
