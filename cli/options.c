#include "cli/options.h"

#include "workbench/real.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

static const struct {
  const char *name, *operands;
  size_t operand_count; // 0 for one or more, if it has operands
  const char *summary, *example;
} commands[COMMAND_NONE] = {
    {"check", "FILE...", 0, "prove or refute every claim", "otp.tp --only secret --explain"},
    {"exact", "FILE EXPR", 2, "the exact value of a Pr or Mean, or a distribution",
     "otp.tp 'Pr[otp(5) == 0]' --set n=3"},
    {"run", "FILE EXPR", 2, "one run, on a given or a random tape",
     "otp.tp 'otp(5)' --set n=3 --tape 6"},
    {"reify", "FILE PROC", 2, "a proc as a pure function of its tape", "otp.tp otp"},
    {"attack", "FILE G0 G1", 3, "the best adversary against two games, or to win G0's field G1",
     "games.tp Reused Fresh --set n=2 --calls 2"},
    {"sample", "FILE EXPR", 2, "an estimate at real sizes",
     "feistel.tp 'Pr[A(Feistel2)]' --set n=128 --bind F=aes128"},
    {"merge", "PART...", 0, "add up the parts that exact --shard wrote", "part-*.json"},
    {"lsp", "", 0, "a language server for editors", "--jobs 2"},
    {"report", "FILE", 1, "the verdicts and proofs as a web page, or as LaTeX",
     "elgamal.tp > elgamal.html"},
    {"grade", "ASSIGNMENT SUBMISSION...", 0, "score the answers to an assignment",
     "assignment.tp class/*.tp --csv scores.csv"},
};

enum {
  CHECK = 1 << COMMAND_CHECK,
  EXACT = 1 << COMMAND_EXACT,
  RUN = 1 << COMMAND_RUN,
  ATTACK = 1 << COMMAND_ATTACK,
  SAMPLE = 1 << COMMAND_SAMPLE,
  MERGE = 1 << COMMAND_MERGE,
  LSP = 1 << COMMAND_LSP,
  REPORT = 1 << COMMAND_REPORT,
  GRADE = 1 << COMMAND_GRADE,
  ANY = (2 << COMMAND_NONE) - 1,
};

typedef enum { FLAG, TEXT, LIST, CHOICE, NUMBER, SHARE, SHARD } OptionKind;

typedef struct {
  const char *name, *value; // a choice lists its words, in the order of its enum
  OptionKind kind;
  unsigned commands;
  size_t offset;
  const char *help, *fallback;
  uint64_t least, most; // of a number
  bool required;
} Option;

#define AT(member) .offset = offsetof(Arguments, member)
#define MOST_RUNS ((uint64_t)1 << 48)

static const Option options[] = {
    {"set", "NAME=VALUE,...", LIST, ANY & ~(MERGE | LSP | GRADE), AT(set), "fix parameters"},
    {"only", "NAME,...", LIST, CHECK | REPORT, AT(only),
     "check these claims, and what they rest on"},
    {"engine", "both|symbolic|exhaustive", CHOICE, CHECK, AT(engine), "the engines to run", "both"},
    {"effort", "quick|normal|deep|extreme", CHOICE, CHECK | REPORT, AT(effort),
     "how far enumeration goes", "normal"},
    {"explain", NULL, FLAG, CHECK, AT(explain),
     "print each derivation, and its coupling as source"},
    {"emit-smt", "DIR", TEXT, CHECK, AT(emit_smt), "write each query that Z3 closed as SMT-LIB 2"},
    {"sample", "N", NUMBER, CHECK, AT(sample), "also try each claim N times at real sizes", NULL, 1,
     MOST_RUNS},
    {"watch", NULL, FLAG, CHECK, AT(watch), "check again whenever a file or an import changes"},
    {"calls", "K", NUMBER, ATTACK, AT(calls), "oracle calls in all", NULL, 0, ATTACK_MAX_CALLS,
     true},
    {"runs", "N", NUMBER, SAMPLE, AT(runs), "runs of each experiment", "10000", 1, MOST_RUNS},
    {"confidence", "LEVEL", SHARE, SAMPLE, AT(confidence), "of the interval", "0.99"},
    {"tape", "A,B,...", TEXT, RUN, AT(tape), "the cells, in the order that they are read"},
    {"monitor", NULL, FLAG, RUN, AT(monitor), "stop at a flow from `high` to `low`"},
    {"seed", "S", TEXT, CHECK | RUN | SAMPLE, AT(seed), "draw repeatable tapes from this text"},
    {"bind", "NAME=PRIMITIVE,...", LIST, CHECK | RUN | SAMPLE, AT(bind),
     "put a real primitive behind a fun or group"},
    {"shard", "K/N", SHARD, EXACT, AT(shard), "count part K of N, and print it for merge"},
    {"limit", "WORK", NUMBER, EXACT | ATTACK, AT(limit), "allow this much work", "2^34", 1,
     WORK_UNLIMITED},
    {"latex", NULL, FLAG, REPORT, AT(latex), "write LaTeX for a paper, with cryptocode"},
    {"csv", "FILE", TEXT, GRADE, AT(csv), "write a table of all scores"},
    {"feedback", "DIR", TEXT, GRADE, AT(feedback), "write each submission's feedback to a file"},
    {"gradescope", "FILE", TEXT, GRADE, AT(gradescope), "write results.json for one submission"},
    {"evidence", NULL, FLAG, GRADE, AT(evidence), "give points for attacks that sampling confirms"},
    {"timeout", "SECONDS", NUMBER, GRADE, AT(timeout), "of processor time for each answer", "20", 1,
     86400},
    {"jobs", "N", NUMBER, REPORT | GRADE | CHECK | EXACT | ATTACK | SAMPLE | LSP, AT(jobs),
     "threads to use (default: one for each core)", NULL, 1, WORKBENCH_MOST_JOBS},
    {"stdio", NULL, FLAG, LSP, AT(stdio), "talk on standard input and output, as it always does"},
    {"json", NULL, FLAG, ANY & ~LSP, AT(json), "answer in JSON"},
    {"help", NULL, FLAG, ANY, AT(help), "show this help"},
    {"version", NULL, FLAG, ANY, AT(version), "show the version"},
};

enum { OPTION_COUNT = COUNT_OF(options), FIRST_CODE = 256 };

const char *command_name(Command command) {
  return command == COMMAND_NONE ? NULL : commands[command].name;
}

static bool read_digits(const char **text, uint64_t *number) {
  if (!isdigit((unsigned char)**text)) return false;
  char *end = NULL;
  errno = 0;
  *number = strtoull(*text, &end, 10);
  *text = end;
  return !errno;
}

// 1000000, 1e6 or 10^6.
static bool read_number(const char *text, uint64_t *number) {
  if (!read_digits(&text, number)) return false;
  if (!*text) return true;
  char form = *text++;
  uint64_t exponent = 0, base = form == '^' ? *number : 10;
  if (!strchr("^e", form) || !read_digits(&text, &exponent) || *text || exponent > 64) return false;
  if (form == '^') *number = 1;
  while (exponent--)
    if (__builtin_mul_overflow(*number, base, number)) return false;
  return true;
}

static bool read_shard(const char *text, Shard *shard) {
  uint64_t number = 0;
  if (!read_digits(&text, &number) || *text++ != '/' || !read_digits(&text, &shard->count) || *text)
    return false;
  shard->index = number - 1;
  return number >= 1 && number <= shard->count && shard->count <= WORKBENCH_MOST_SHARDS;
}

static bool read_choice(const char *choices, const char *text, int *index) {
  for (*index = 0;; ++*index) {
    size_t length = strcspn(choices, "|");
    if (length == strlen(text) && !strncmp(choices, text, length)) return true;
    if (!choices[length]) return false;
    choices += length + 1;
  }
}

// Returns NULL, or what the option takes.
static const char *store(Arena *arena, const Option *option, const char *text,
                         Arguments *arguments) {
  void *member = (char *)arguments + option->offset;
  uint64_t *number = member;
  double *share = member;
  char *end = NULL;
  switch (option->kind) {
  case FLAG: *(bool *)member = true; break;
  case TEXT: *(const char **)member = text; break;
  case LIST: return split_list(arena, text, member) ? NULL : option->value;
  case CHOICE: return read_choice(option->value, text, member) ? NULL : option->value;
  case NUMBER:
    if (read_number(text, number) && *number >= option->least && *number <= option->most) break;
    return arena_format(arena, "a whole number from %" PRIu64 " to %" PRIu64, option->least,
                        option->most);
  case SHARE:
    *share = strtod(text, &end);
    return !*end && *share > 0 && *share < 1 ? NULL : "a number above 0 and below 1";
  case SHARD:
    if (read_shard(text, member)) break;
    return arena_format(arena, "K/N, with 1 <= K <= N <= %d", WORKBENCH_MOST_SHARDS);
  }
  return NULL;
}

static const char *misfit(Arena *arena, int code, const char *word) {
  if (code == ':') return arena_format(arena, "%s needs a value", word);
  if (optopt >= FIRST_CODE)
    return arena_format(arena, "--%s takes no value", options[optopt - FIRST_CODE].name);
  if (!optopt) return arena_format(arena, "there is no option %s", word);
  return arena_format(arena,
                      "there is no option -%c; write -- before an operand that starts with -",
                      isgraph(optopt) ? optopt : '?');
}

// Reads on after a problem, so that --json is seen wherever it stands.
static const char *read_words(Arena *arena, int count, char **words, Arguments *arguments,
                              bool *given) {
  struct option table[OPTION_COUNT + 1] = {{0}};
  for (int i = 0; i < OPTION_COUNT; i++) {
    table[i] = (struct option){options[i].name, options[i].kind != FLAG, NULL, FIRST_CODE + i};
    if (options[i].fallback) store(arena, &options[i], options[i].fallback, arguments);
  }
  const char *first = NULL;
  optind = opterr = 0;
  for (int code = 0; (code = getopt_long(count, words, "-:h", table, NULL)) != -1;) {
    const char *problem = NULL;
    if (code == 1) {
      PUSH(arena, arguments->operands, optarg);
    } else if (code == 'h') {
      arguments->help = true;
    } else if (code < FIRST_CODE) {
      problem = misfit(arena, code, words[optind - 1]);
    } else {
      const Option *option = &options[code - FIRST_CODE];
      const char *wanted = store(arena, option, optarg, arguments);
      given[code - FIRST_CODE] = true;
      if (wanted)
        problem = arena_format(arena, "--%s takes %s, not '%s'", option->name, wanted, optarg);
    }
    if (!first) first = problem;
  }
  for (; optind < count; optind++) PUSH(arena, arguments->operands, words[optind]);
  return first;
}

static const char *shift(Strings *operands) {
  operands->count--;
  return *operands->items++;
}

static const char *read_command(Arena *arena, Arguments *arguments) {
  Strings *operands = &arguments->operands;
  if (operands->count && !strcmp(operands->items[0], "help")) {
    arguments->help = true;
    shift(operands);
  }
  if (!operands->count) return arguments->help || arguments->version ? NULL : "name a command";
  const char *word = shift(operands);
  for (Command command = 0; command < COMMAND_NONE; command++)
    if (!strcmp(commands[command].name, word)) arguments->command = command;
  if (arguments->command != COMMAND_NONE) return NULL;
  if (strstr(word, ".tp")) return arena_format(arena, "name a command, as in: check %s", word);
  return arena_format(arena, "there is no command '%s'", word);
}

static const char *check_fit(Arena *arena, const Arguments *arguments, const bool *given) {
  Command command = arguments->command;
  const char *name = commands[command].name;
  size_t wanted = commands[command].operand_count, count = arguments->operands.count;
  if (!*commands[command].operands && count) return arena_format(arena, "%s takes no file", name);
  if (*commands[command].operands && (wanted ? count != wanted : !count))
    return arena_format(arena, "%s takes %s%s", name, commands[command].operands,
                        count > wanted ? "; put an expression with spaces in quotes" : "");
  for (int i = 0; i < OPTION_COUNT; i++) {
    bool fits = options[i].commands & 1U << command;
    if (given[i] && !fits)
      return arena_format(arena, "%s does not take --%s", name, options[i].name);
    if (!given[i] && fits && options[i].required)
      return arena_format(arena, "%s needs --%s %s", name, options[i].name, options[i].value);
  }
  if (command == COMMAND_CHECK && !arguments->sample && (arguments->bind.count || arguments->seed))
    return "check takes --bind and --seed only with --sample";
  EACH (i, arguments->operands)
    if (arguments->watch && !strcmp(arguments->operands.items[i], "-"))
      return "--watch needs files, and cannot watch standard input";
  if (command == COMMAND_GRADE && count < 2) return "grade takes ASSIGNMENT SUBMISSION...";
  if (arguments->gradescope && count != 2) return "--gradescope takes one submission";
  if (arguments->feedback && !*arguments->feedback) return "--feedback needs a folder";
  if (arguments->emit_smt && !*arguments->emit_smt) return "--emit-smt needs a folder";
  return NULL;
}

const char *parse_arguments(Arena *arena, int count, char **words, Arguments *arguments) {
  *arguments = (Arguments){.command = COMMAND_NONE};
  bool given[OPTION_COUNT] = {0};
  const char *in_words = read_words(arena, count, words, arguments, given);
  const char *in_command = read_command(arena, arguments);
  if (in_words || in_command) return in_words ? in_words : in_command;
  return arguments->help || arguments->version ? NULL : check_fit(arena, arguments, given);
}

static void describe_options(Text *out, Command command) {
  text_add(out, "\nOptions:\n");
  for (const Option *option = options; option < options + OPTION_COUNT; option++) {
    if (!(option->commands & 1U << command)) continue;
    const char *form =
        arena_format(out->arena, "--%s %s", option->name, option->value ? option->value : "");
    text_format(out, "  %-34s %s", form, option->help);
    if (option->fallback) text_format(out, " (default: %s)", option->fallback);
    text_add(out, option->required ? " (required)\n" : "\n");
  }
}

void describe_usage(Text *out, Command command) {
  if (command != COMMAND_NONE) {
    text_format(out, "usage: tapeproof %s %s [OPTION...]\n       %s\n", commands[command].name,
                commands[command].operands, commands[command].summary);
    describe_options(out, command);
    if (command == COMMAND_SAMPLE)
      text_format(out, "\nPrimitives: %s\n", primitive_names(out->arena));
    text_format(out, "\nExample:\n  tapeproof %s %s\n", commands[command].name,
                commands[command].example);
    return;
  }
  text_add(out, "usage: tapeproof COMMAND ... [OPTION...]\n"
                "       a workbench for game-based cryptographic proofs\n\nCommands:\n");
  for (Command each = 0; each < COMMAND_NONE; each++)
    text_format(out, "  %-7s%-27s %s\n", commands[each].name, commands[each].operands,
                commands[each].summary);
  describe_options(out, command);
  text_add(out, "\n`tapeproof COMMAND --help` lists a command's own options.\n"
                "Exit status: 0 all proved, 1 something is not, 2 bad input or usage,\n"
                "3 the two engines disagree, 130 interrupted.\n");
}
