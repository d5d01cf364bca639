// The commands that answer one question about a file.
#include "cli/command.h"
#include "workbench/shard.h"
#include "workbench/witness.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { BAR_WIDTH = 40, WIDEST_COLUMN = 40, MOST_PART_BYTES = 1 << 30 };

static Session *open_session(Invocation *invocation) {
  Session *session = new_session(invocation, invocation->arena);
  LoadOptions options = {.monitor = invocation->arguments.monitor};
  if (load_operand(session, invocation->arguments.operands.items[0], options) &&
      session_set(session, invocation->arguments.set))
    return session;
  report_session(invocation, session);
  return NULL;
}

static const Query *query_of(Invocation *invocation, Session *session) {
  return session_query(session, invocation->arguments.operands.items[1]);
}

static Sizing instance_of(const Invocation *invocation) {
  return (Sizing){invocation->arguments.seed, invocation->arguments.bind};
}

typedef struct {
  const char *label, *figure;
  double share;
} Bar;

typedef VECTOR(Bar) Bars;

static void widen(int *width, const char *string) {
  int wanted = string_width(string);
  if (wanted > *width && wanted <= WIDEST_COLUMN) *width = wanted;
}

static void add_column(Page *page, const char *string, int width) {
  int padding = width - string_width(string);
  page_plain(page, string);
  text_format(&page->text, "%*s  ", padding > 0 ? padding : 0, "");
}

static void draw_bars(Page *page, Bars bars) {
  int labels = 0, figures = 0;
  double tallest = 0;
  EACH (i, bars) {
    widen(&labels, bars.items[i].label);
    widen(&figures, bars.items[i].figure);
    tallest = fmax(tallest, bars.items[i].share);
  }
  EACH (i, bars) {
    char bar[BAR_WIDTH + 1] = {0};
    size_t length = tallest > 0 ? (size_t)lround(bars.items[i].share / tallest * BAR_WIDTH) : 0;
    memset(bar, length ? '#' : '.', length ? length : 1);
    add_column(page, bars.items[i].label, labels);
    add_column(page, bars.items[i].figure, figures);
    page_styled(page, STYLE_GREEN, bar);
    text_add(&page->text, "\n");
  }
}

static Bar bar_of_mass(Arena *arena, const char *label, mpq_srcptr mass) {
  return (Bar){label, rational_string(arena, mass), mpq_get_d(mass)};
}

static void show_exact(Invocation *invocation, const Exact *exact) {
  Arena *arena = invocation->arena;
  Text *out = &invocation->out.text;
  if (invocation->answer) {
    json_object_update_new(invocation->answer, json_exact(exact));
  } else if (exact->value) {
    text_rational(out, exact->value);
    double near = mpq_get_d(exact->value);
    if (mpz_cmp_ui(mpq_denref(exact->value), 1) && isnormal(near))
      text_format(out, "  (about %.6g)", near);
    text_add(out, "\n");
  } else {
    Bars bars = {0};
    EACH (i, exact->distribution) {
      const Share *share = &exact->distribution.items[i];
      PUSH(arena, bars, bar_of_mass(arena, share->value, share->mass));
    }
    if (exact->failure && mpq_sgn(exact->failure))
      PUSH(arena, bars, bar_of_mass(arena, "failure", exact->failure));
    draw_bars(&invocation->out, bars);
  }
}

void command_exact(Invocation *invocation) {
  const Arguments *arguments = &invocation->arguments;
  Session *session = open_session(invocation);
  if (!session) return;
  const Query *query = query_of(invocation, session);
  if (query && arguments->shard.count) {
    const char *part = shard_count(session, query, arguments->shard, arguments->limit);
    if (part) {
      // A part is JSON already, and nothing may be added to it.
      drop_answer(invocation);
      text_add(&invocation->out.text, part);
    }
  } else if (query) {
    const Exact *exact = evaluate_exact(session, query, (Shard){0}, arguments->limit);
    if (exact) show_exact(invocation, exact);
  }
  report_session(invocation, session);
}

void command_merge(Invocation *invocation) {
  Strings paths = invocation->arguments.operands;
  Session *session = new_session(invocation, invocation->arena);
  Source *texts = NEW_ARRAY(invocation->arena, Source, paths.count);
  EACH (i, paths) read_operand(session, paths.items[i], MOST_PART_BYTES, &texts[i]);
  const Exact *sum = session->status ? NULL : shard_merge(session, texts, paths.count);
  if (sum) show_exact(invocation, sum);
  report_session(invocation, session);
}

static void show_run(Page *page, const Execution *run, bool random) {
  Text *out = &page->text;
  Text tape = {.arena = out->arena}, again = {.arena = out->arena};
  bool repeatable = random && run->tape.count;
  EACH (i, run->tape) {
    const GivenCell *cell = &run->tape.items[i];
    text_format(&tape, "%s%s = %s", i ? ", " : "", cell->name, cell->value);
    if (cell->number) text_format(&again, "%s%s", i ? "," : "", cell->number);
    repeatable = repeatable && cell->number;
  }
  if (run->result) {
    page_line(page, run->result);
  } else {
    page_styled(page, STYLE_RED, "the run fails: ");
    page_line(page, run->failure);
    span_render(out, run->where, page->colour);
  }
  if (run->tape.count) text_format(out, "tape: %s\n", text_string(&tape));
  if (repeatable) text_format(out, "repeat it with --tape %s\n", text_string(&again));
  if (run->unread)
    text_format(out, "%zu more cell%s not read\n", run->unread,
                run->unread == 1 ? " was" : "s were");
}

void command_run(Invocation *invocation) {
  const char *tape = invocation->arguments.tape;
  Session *session = open_session(invocation);
  if (!session) return;
  const Query *query = query_of(invocation, session);
  const Execution *run = query ? evaluate_run(session, query, tape, instance_of(invocation)) : NULL;
  if (run && invocation->answer)
    json_object_update_new(invocation->answer, json_run(run));
  else if (run)
    show_run(&invocation->out, run, !tape);
  report_session(invocation, session);
}

void command_reify(Invocation *invocation) {
  Session *session = open_session(invocation);
  if (!session) return;
  const char *function = evaluate_reify(session, invocation->arguments.operands.items[1]);
  if (function && invocation->answer)
    json_object_set_new(invocation->answer, "function", json_text(function));
  else if (function)
    text_format(&invocation->out.text, "%s%s", function,
                *function && function[strlen(function) - 1] == '\n' ? "" : "\n");
  report_session(invocation, session);
}

static void show_duel(Page *page, const Match *duel, uint64_t calls) {
  Text remarks = {.arena = page->text.arena};
  const Attack *attack = duel->attack;
  text_format(&remarks, "With %" PRIu64 " call%s, the best %s%s is %s.\n", calls,
              calls == 1 ? "" : "s", attack->prizes[SIDE_LEFT].flag ? "chance to win" : "advantage",
              attack->optimal ? "" : " on the arguments that were tried",
              rational_string(remarks.arena, attack->advantage));
  if (attack->list_lengths)
    text_format(&remarks, "Those have lists of length at most %u.\n", attack->list_lengths - 1);
  if (mpq_sgn(attack->advantage)) describe_attack(&remarks, attack, duel->games);
  page_lines(page, 0, text_string(&remarks));
}

void command_attack(Invocation *invocation) {
  const Arguments *arguments = &invocation->arguments;
  Session *session = open_session(invocation);
  if (!session) return;
  const Match *duel = evaluate_attack(session, arguments->operands.items + 1,
                                      (unsigned)arguments->calls, arguments->limit);
  if (duel && invocation->answer)
    json_object_update_new(invocation->answer, json_attack(duel->attack));
  else if (duel)
    show_duel(&invocation->out, duel, arguments->calls);
  report_session(invocation, session);
}

static const char *interval_string(Arena *arena, Interval interval) {
  interval = interval_rounded(interval, 6);
  return arena_format(arena, "%.6g  [%.6g, %.6g]", interval.estimate, interval.low, interval.high);
}

static void add_frequency(Arena *arena, Bars *bars, const Frequency *frequency) {
  Interval share = frequency->share;
  if (frequency->hits)
    PUSH(arena, *bars, (Bar){frequency->value, interval_string(arena, share), share.estimate});
}

static void show_estimate(Invocation *invocation, const Estimate *estimate) {
  Arena *arena = invocation->arena;
  Page *page = &invocation->out;
  if (estimate->is_distribution) {
    Bars bars = {0};
    EACH (i, estimate->frequencies) add_frequency(arena, &bars, &estimate->frequencies.items[i]);
    add_frequency(arena, &bars, &estimate->others);
    add_frequency(arena, &bars, &estimate->failure);
    draw_bars(page, bars);
  } else {
    page_line(page, interval_string(arena, estimate->interval));
  }
  text_format(&page->text, "from %" PRIu64 " run%s, with %.10g%% confidence%s\n",
              invocation->arguments.runs, invocation->arguments.runs == 1 ? "" : "s",
              100 * invocation->arguments.confidence,
              estimate->trusts_range ? " if no weight lies beyond those that were seen" : "");
}

void command_sample(Invocation *invocation) {
  const Arguments *arguments = &invocation->arguments;
  Session *session = open_session(invocation);
  if (!session) return;
  const Query *query = query_of(invocation, session);
  const Estimate *estimate = query ? evaluate_sample(session, query, arguments->runs,
                                                     arguments->confidence, instance_of(invocation))
                                   : NULL;
  if (estimate && invocation->answer) {
    json_object_update_new(invocation->answer, json_estimate(estimate));
    json_object_update_new(invocation->answer,
                           json_pack("{sI sf}", "runs", (json_int_t)arguments->runs, "confidence",
                                     arguments->confidence));
  } else if (estimate) {
    show_estimate(invocation, estimate);
  }
  report_session(invocation, session);
}
