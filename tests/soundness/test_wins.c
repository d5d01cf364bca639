// The side conditions about targets that no written proof can reach. Each test gives a rule a good
// proposal and a bad one, and the comment above it says what the bad one would prove.
#define INSIDE_KERNEL
#include "prhl/kernel/games/win.h"
#include "tests/soundness/fixture.h"

static const char GAMES[] =
    "game Says(w: bool) { var won = false; var other = false; var bad = false;\n"
    "  oracle f(x: bool) { won = w; } }\n"
    "game Late { var won = false; var bad = false; oracle f(x: bool) { bad = bad or won; won = "
    "true; } }\n"
    "game Crash { var bad = false; oracle f(x: bool) { bad = true; assert false; } }\n"
    "game At(i: int) { var won = false; oracle f(x: bool) { won = i == 1; } }\n"
    "game Tells(i: int) { var won = false; oracle f() -> int { won = i == 1; return i; } }\n"
    "game Draws(i: int) { var won = false; oracle f() { c <$ 0..i + 1; } }\n"
    "lemma never: Win(Says(true), won) <= 0;\n"
    "lemma indeed: Win(Says(false), won) <= 0;\n";

static const Target WON = {.flag = "won"}, OTHER = {.flag = "other"}, BAD = {.flag = "bad"};
static Signature *signature;
static const Context *context;

static void load(void) {
  signature = load_program(GAMES);
  context = nothing();
}

static const Machine *watched(const char *game, Watch watch) {
  return machine_watch(signature, context, game_called(game), watch, false);
}

static Simulation *side_by_side(const Machine *left, const Machine *right) {
  Simulation *simulation =
      simulation_new((const Machine *[]){left, right}, store->yes, (Term[]){NO_TERMS, NO_TERMS});
  EACH (i, machine_view(left)->procedures) goal_close(simulation_goal(simulation, i), EFFORT_FULL);
  return simulation;
}

static const Distance *simulate(const Machine *left, const Machine *right) {
  return distance_simulate(side_by_side(left, right), (const Risk *[]){NULL, NULL});
}

static const Risk *no_risk(const Machine *machine) {
  Term zero = term_zero(store->real);
  const Mass *chances[2];
  for (size_t i = 0; i < 2; i++) chances[i] = mass_replace(risk_mass(machine, i), EXACTLY, zero);
  return risk_new(machine, chances, zero, zero);
}

static const Distance *never(const char *game, Target target) {
  const Machine *machine = watched(game, (Watch){.raises = target});
  return distance_by_risk(machine, no_risk(machine));
}

static const Distance *staying(Term game, const char *flag) {
  return distance_keeping(distance_trivial(signature, context, game, game), flag);
}

// Win(Says(true), won) <= Win(Says(false), won), since the other way round holds.
static void a_step_under_win_cannot_be_flipped(void) {
  load();
  const Distance *step = simulate(watched("Says(false)", (Watch){.shows = WON}),
                                  watched("Says(true)", (Watch){.shows = WON}));
  assert_non_null(step);
  expect_give_up("only one way");
  distance_flip(step);
}

// Win(Says(true), won) <= 0, since `other` is never won.
static void steps_meet_at_one_target(void) {
  load();
  const Distance *bound = never("Says(true)", OTHER);
  assert_non_null(distance_chain(staying(game_called("Says(true)"), "other"), bound));
  expect_give_up("does not start where");
  distance_chain(staying(game_called("Says(true)"), "won"), bound);
}

// The same, by the theorem; or with a chain that has not come to a bound.
static void a_theorem_needs_a_bound_on_its_own_target(void) {
  signature = load_program(GAMES);
  const Statement *statement = statement_called("indeed");
  context = statement_view(statement)->context;
  assert_non_null(theorem_by_distance(&scratch, statement, never("Says(false)", WON)));
  statement = statement_called("never");
  context = statement_view(statement)->context;
  assert_null(theorem_by_distance(&scratch, statement, never("Says(true)", OTHER)));
  assert_null(theorem_by_distance(&scratch, statement, staying(game_called("Says(true)"), "won")));
}

// Says(true) is never won, since a machine that shows nothing answers as it does.
static void both_machines_show_a_target_or_neither(void) {
  load();
  expect_give_up("side by side");
  simulate(watched("Says(true)", (Watch){0}), watched("Says(true)", (Watch){.shows = WON}));
}

// Late never sets `bad`, since it does so only after it is won; nor does Crash, since it then
// fails.
static void a_risk_until_a_win_is_none_for_the_whole_game(void) {
  load();
  const Machine *until = watched("Late", (Watch){"bad", .shows = WON});
  assert_null(risk_bound(no_risk(until), watched("Late", (Watch){.flag = "bad"})));
  const Machine *returning = watched("Crash", (Watch){.raises = BAD});
  assert_non_null(risk_bound(no_risk(returning), returning));
  assert_null(risk_bound(no_risk(returning), watched("Crash", (Watch){.flag = "bad"})));
}

// Games that agree until `won` are the same, by a bound on something else.
static void up_to_a_win_needs_the_bound_on_that_win(void) {
  load();
  const Machine *plain = watched("Says(true)", (Watch){0}),
                *flagged = watched("Says(true)", (Watch){.raises = WON});
  const Simulation *simulation = side_by_side(flagged, plain);
  const Distance *one = distance_by_risk(flagged, NULL);
  assert_non_null(distance_simulate_until(simulation, SIDE_LEFT, one));
  assert_null(distance_simulate_until(simulation, SIDE_LEFT, never("Says(false)", WON)));
  assert_null(distance_simulate_until(simulation, SIDE_LEFT, never("Says(true)", OTHER)));
  assert_null(
      distance_simulate_until(simulation, SIDE_LEFT, staying(game_called("Says(true)"), "won")));
  const Machine *other = watched("Says(true)", (Watch){.raises = OTHER});
  assert_null(
      distance_simulate_until(side_by_side(other, flagged), SIDE_LEFT, never("Says(true)", OTHER)));
  context = given(any(store->boolean));
  assert_null(distance_simulate_until(
      simulation, SIDE_LEFT,
      distance_by_risk(watched("Says(true)", (Watch){.raises = WON}), NULL)));
}

// A game can be given up whenever the argument of a call is true, which no later call undoes.
static void what_is_lost_is_a_matter_of_the_state(void) {
  load();
  const Machine *machine = watched("Says(false)", (Watch){.shows = WON});
  assert_non_null(machine_abandon(machine, store->yes));
  assert_null(machine_abandon(machine, machine_view(machine)->procedures.items[1].inputs->args[0]));
}

// Says(true) is lost from the start, and so never won.
static void what_is_lost_cannot_be_won(void) {
  load();
  assert_null(machine_abandon(watched("Says(true)", (Watch){.shows = WON}), store->yes));
}

static const Hybrid *two_cases(void) { return hybrid_new(context, "i", integer(0), integer(2)); }

static Term at_index(const char *game, const Hybrid *range) {
  return term_with_part(game_called(game), 1, hybrid_index(range));
}

static const Machine *any_case(const char *game, const Hybrid *range) {
  return machine_any_case(
      machine_watch(signature, context, at_index(game, range), (Watch){.shows = WON}, false), range,
      (Term[]){NO_TERMS, LIST(integer(1))});
}

// Games with different answers or draws are one run.
static void cases_differ_in_nothing_but_winning(void) {
  load();
  assert_non_null(any_case("At(0)", two_cases()));
  assert_null(any_case("Tells(0)", two_cases()));
  assert_null(any_case("Draws(0)", two_cases()));
}

// At(i) is never won for any i, since it is not won at a witness that was badly chosen.
static void cases_are_led_to_and_not_from(void) {
  load();
  const Machine *one = watched("At(1)", (Watch){.shows = WON});
  assert_non_null(simulate(one, any_case("At(0)", two_cases())));
  assert_null(simulate(any_case("At(0)", two_cases()), one));
}

// No case is won, since each is won as often as itself.
static void a_guess_ends_in_a_bound(void) {
  load();
  const Hybrid *range = two_cases();
  context = hybrid_context(range);
  Term game = at_index("At(0)", range);
  const Machine *machine = machine_watch(signature, context, game, (Watch){.raises = WON}, false);
  const Distance *all = distance_guess(range, distance_by_risk(machine, NULL), fraction(1, 1));
  assert_ptr_equal(distance_view(all)->slack, fraction(2, 1));
  expect_give_up("do not bound");
  distance_guess(range, staying(game, "won"), fraction(0, 1));
}

// A bound on each game but the last bounds the first, even if there is only the last.
static void a_hybrid_step_keeps_its_target(void) {
  load();
  const Hybrid *range = two_cases();
  context = hybrid_context(range);
  assert_non_null(
      distance_hybrid(range, staying(game_called("Says(true)"), "won"), fraction(0, 1)));
  expect_give_up("do not lead to the next");
  distance_hybrid(range, never("Says(false)", WON), fraction(0, 1));
}

int main(void) {
  const struct CMUnitTest tests[] = {RULE(a_step_under_win_cannot_be_flipped),
                                     RULE(steps_meet_at_one_target),
                                     RULE(a_theorem_needs_a_bound_on_its_own_target),
                                     RULE(both_machines_show_a_target_or_neither),
                                     RULE(a_risk_until_a_win_is_none_for_the_whole_game),
                                     RULE(up_to_a_win_needs_the_bound_on_that_win),
                                     RULE(what_is_lost_is_a_matter_of_the_state),
                                     RULE(what_is_lost_cannot_be_won),
                                     RULE(cases_differ_in_nothing_but_winning),
                                     RULE(cases_are_led_to_and_not_from),
                                     RULE(a_guess_ends_in_a_bound),
                                     RULE(a_hybrid_step_keeps_its_target)};
  return RUN_RULES(tests);
}
