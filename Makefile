# make              build/tapeproof, and nothing else
# make demo         check the paper's case study, then refute the two-time pad
# make test         every test, plain and under ASan and UBSan; SHARE=1 repeats every .tp file
# make test-reports open reports in Chromium and compile them with pdflatex
# make update-docs  rewrite the output that the examples in docs/ show
# make lint         format, clang-tidy and include rules; LINT="games tests/games" picks folders
# make bench        the figures of docs/performance.md
# make bench-hops   how many mutants of the hops in the larger proofs the cross-check catches
# make soak         the random tests, at length; COUNT=10000 SEED=1; SOAK=-u shows unproved pairs
# make mutants      list the side conditions that no test misses; ONLY=prefix
# make fuzz         libFuzzer on the parser and type checker; FUZZ_SECONDS=600
# make install      the program, libtapeproof, the manual and completion; PREFIX=/usr/local DESTDIR=
# make deb          the same as a Debian package in build/
# make check-macos  compile the program's sources against macOS's headers, with zig
# make playground   the checker as a web page, in build/playground; also test-playground and
#                   compare-playground
# make run/tests/AREA, make run/tests/AREA/test_NAME
#                   build and run some tests only; SANITIZE=1 does so in build/sanitize
# demo, test, lint, bench, soak and deb first install what is missing (scripts/install-packages).

PKG_CONFIG ?= pkg-config
PACKAGES := z3 gmp libcrypto jansson libzip

ifdef SANITIZE
BUILD := build/sanitize
CFLAGS ?= -O1 -g1
INSTRUMENT := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
else ifdef MUTANTS
BUILD := build/mutants
CFLAGS ?= -O1
INSTRUMENT := -DMUTANTS
else
BUILD := build
CFLAGS ?= -O2 -g
endif

LANGUAGE := -std=c11 -D_GNU_SOURCE -I. $(shell $(PKG_CONFIG) --cflags $(PACKAGES) 2>/dev/null)
# On macOS, uint64_t and GMP's limb are two types, which share memory in sampling/.
MACOS := $(filter Darwin,$(shell uname -s))
COMPILE = $(CC) $(LANGUAGE) -Wall -Wextra $(if $(CI),-Werror) -pthread $(INSTRUMENT) \
          -fPIC $(if $(MACOS),-fno-strict-aliasing,-fno-semantic-interposition) $(CPPFLAGS) $(CFLAGS)
AS_NEEDED := -Wl,--as-needed
LINK = $(CC) -pthread $(INSTRUMENT) $(CFLAGS) $(if $(MACOS),,$(AS_NEEDED)) $(LDFLAGS)
LIBRARIES := $(shell $(PKG_CONFIG) --libs $(PACKAGES) 2>/dev/null || \
                     echo -lz3 -lgmp -lcrypto -ljansson -lzip) -lm

find = $(sort $(shell find $(1) -name '$(2)' 2>/dev/null))
objects = $(patsubst %.c,$(BUILD)/%.o,$(1))

LAYERS := base games sampling prhl workbench
LIBRARY_SOURCES := $(call find,$(LAYERS) $(if $(MUTANTS),tests/mutants),*.c)
CLI_SOURCES := $(call find,cli,*.c)
STANDARD_FILES := $(call find,proofs/std,*.tp)
TESTS := $(basename $(call find,tests,test_*.c))
ifdef SANITIZE
TESTS := $(filter-out tests/install/% tests/alone/%,$(TESTS))
endif

LIBRARY := $(BUILD)/libtapeproof.a
PROGRAM := $(BUILD)/tapeproof

# A make that was given no -j uses every core for the targets below that run many steps.
SUBMAKE_FLAGS = --no-print-directory --output-sync=target $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

.PHONY: all demo test lint bench soak fuzz clean run/tests lint-all lint-quick FORCE
.SECONDEXPANSION:
.DELETE_ON_ERROR:

all: $(PROGRAM)

$(PROGRAM): $(call objects,$(CLI_SOURCES)) $(LIBRARY)
	$(LINK) -o $@ $^ $(LIBRARIES)

$(LIBRARY): $(call objects,$(LIBRARY_SOURCES)) $(BUILD)/generated/library.o $(BUILD)/inputs
	@rm -f $@
	@$(AR) rcs $@ $(filter %.o,$^)
	@# From an archive, the linker may take the wrong one of two equal names without a word.
	@! nm -gP --defined-only $@ | awk '$$2 == "T" && seen[$$1]++ { print "error: two functions are named", $$1 }' | grep .

$(BUILD)/prhl/search/%.o: INSTRUMENT += -include prhl/kernel/terms/outside.h

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE) -MMD -MP -c -o $@ $<

# Changes only when a file is added or removed, which no time stamp shows.
$(BUILD)/inputs: FORCE
	@mkdir -p $(@D)
	@echo $(LIBRARY_SOURCES) $(STANDARD_FILES) | cmp -s - $@ || \
	  echo $(LIBRARY_SOURCES) $(STANDARD_FILES) > $@

$(BUILD)/generated/library.c: scripts/embed-library $(STANDARD_FILES) $(BUILD)/inputs
	@mkdir -p $(@D)
	@scripts/embed-library $(STANDARD_FILES) > $@

$(BUILD)/generated/library.o: $(BUILD)/generated/library.c games/check/library.h base/source.h
	$(COMPILE) -c -o $@ $<

# A test is linked with the other sources of its folder, and with what it uses of tests/support.
# One that defines __wrap_NAME replaces the library's NAME, through the linker's --wrap.
helpers = $(sort $(filter-out $(TESTS:=.c),$(wildcard $(dir $(1))*.c)) \
  $(if $(filter tests/soundness/%,$(1)),tests/soundness/fixture.c tests/soundness/model.c))
wraps = $(shell sed -n 's/.*__wrap_\([a-z_0-9]*\).*/-Wl,--wrap=\1/p' $(1).c | sort -u)

$(BUILD)/tests/support.a: $(call objects,$(wildcard tests/support/*.c))
	@mkdir -p $(@D)
	@rm -f $@
	@$(AR) rcs $@ $^

$(BUILD)/cli.a: $(call objects,$(filter-out cli/main.c,$(CLI_SOURCES)))
	@rm -f $@
	@$(AR) rcs $@ $^

# Only the tests of the whole program wait for it to be built.
whole = $(if $(filter tests/alone/% tests/cli/% tests/course/% tests/documents/% tests/cases/% tests/install/% tests/lsp/%,$(1)),$(PROGRAM) $(BUILD)/cli.a)

$(addprefix $(BUILD)/,$(TESTS)): $(BUILD)/%: $(BUILD)/%.o $$(call objects,$$(call helpers,$$*)) \
    $(BUILD)/tests/support.a $$(call whole,$$*) $(LIBRARY)
	$(LINK) $(call wraps,$*) -o $@ $(filter %.o %.a,$^) $(LIBRARIES) -lcmocka

.PHONY: $(addprefix run/,$(TESTS))
$(addprefix run/,$(TESTS)): run/%: $(BUILD)/%
	TAPEPROOF=$(PROGRAM) $<

AREAS := $(sort $(patsubst %/,run/%,$(dir $(TESTS))))
.PHONY: $(AREAS)
$(AREAS): $$(filter $$@/%,$(addprefix run/,$(TESTS)))
run/tests: $(filter-out run/tests/documents,$(AREAS))

demo:
	@scripts/install-packages build
	@$(MAKE) $(SUBMAKE_FLAGS) --silent all
	$(PROGRAM) check proofs/paper/cryptography.tp
	@echo
	$(PROGRAM) check examples/two_time_pad.tp; test $$? -eq 1

# The second and third sweep over the .tp files, alone and under the sanitizers, take one in SHARE.
SHARE ?= 6
run/tests/alone/test_alone: export TEST_SHARE = $(SHARE)

test:
	@scripts/install-packages test
	@$(MAKE) $(SUBMAKE_FLAGS) --silent --keep-going run/tests
	@TEST_SHARE=$(SHARE) $(MAKE) $(SUBMAKE_FLAGS) --silent --keep-going run/tests SANITIZE=1

.PHONY: test-reports update-docs
test-reports:
	@scripts/install-packages reports
	@$(MAKE) $(SUBMAKE_FLAGS) --silent run/tests/documents

update-docs:
	@UPDATE_DOCS=1 $(MAKE) $(SUBMAKE_FLAGS) --silent run/tests/course/test_docs

.PHONY: mutants try-mutants
mutants:
	@scripts/install-packages build
	@$(MAKE) $(SUBMAKE_FLAGS) --silent try-mutants MUTANTS=1

try-mutants: $(addprefix $(BUILD)/,$(filter tests/soundness/%,$(TESTS)))
	scripts/try-mutants '$(ONLY)' $^

$(BUILD)/soak: $(call objects,tests/random/soak/main.c $(call helpers,tests/random/)) \
    $(BUILD)/tests/support.a $(LIBRARY)
	$(LINK) -o $@ $^ $(LIBRARIES) -lcmocka

COUNT ?= 10000
SEED ?= 1

soak:
	@scripts/install-packages build
	@$(MAKE) $(SUBMAKE_FLAGS) --silent $(BUILD)/soak
	$(BUILD)/soak $(SOAK) $(COUNT) $(SEED)

FUZZ_SECONDS ?= 600
FUZZED := $(call find,tests/fuzz base games,*.c) $(BUILD)/generated/library.c

$(BUILD)/fuzz/load: $(FUZZED) $(call find,base games,*.h)
	@mkdir -p $(@D)/corpus
	clang $(LANGUAGE) -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
	  -fno-sanitize-coverage=trace-cmp -o $@ $(FUZZED) -lgmp -pthread

fuzz:
	@scripts/install-packages fuzz
	@$(MAKE) $(SUBMAKE_FLAGS) --silent $(BUILD)/fuzz/load
	@for file in $(call find,tests proofs,*.tp); do \
	  cp $$file $(BUILD)/fuzz/corpus/$$(echo $$file | tr / -); done
	$(BUILD)/fuzz/load -max_total_time=$(FUZZ_SECONDS) -max_len=4096 -timeout=10 \
	  -artifact_prefix=$(BUILD)/fuzz/ $(BUILD)/fuzz/corpus

$(BUILD)/bench/differential: bench/differential.c
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) -Wall -Wextra -O3 -march=native -o $@ $<

$(BUILD)/bench/bench: $(call objects,$(filter-out bench/differential.c,$(wildcard bench/*.c))) $(LIBRARY)
	$(LINK) -o $@ $^ $(LIBRARIES)

$(BUILD)/bench/feistel/main: bench/feistel/main.c
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) -Wall -Wextra -O3 -march=native -o $@ $< $(AS_NEEDED) $(LIBRARIES)

$(BUILD)/bench/hops/main: $(BUILD)/bench/hops/main.o $(LIBRARY)
	$(LINK) -o $@ $^ $(LIBRARIES)

.PHONY: bench-hops
bench-hops: $(BUILD)/bench/hops/main
	@$< 12 tests/cases/kept/*.tp $(addprefix proofs/research/,br93.tp hybrid_kem.tp \
	  kem_combiner_cca.tp kem_combiner_cpa.tp strong_switching.tp)

bench:
	@scripts/install-packages bench
	@$(MAKE) $(SUBMAKE_FLAGS) --silent all $(BUILD)/bench/bench $(BUILD)/bench/differential \
	  $(BUILD)/bench/feistel/main
	@$(BUILD)/bench/bench $(BUILD)

# Not `?=`: make has a LINT of its own.
LINT = $(LAYERS) cli include examples tests bench playground/checker

lint:
	@scripts/install-packages lint
	@$(MAKE) $(SUBMAKE_FLAGS) --silent --keep-going lint-all

lint-all: lint-quick $(patsubst %.c,build/lint/%.ok,$(call find,$(LINT),*.c)) \
    $(if $(filter playground%,$(LINT)),lint-playground)

lint-quick:
	scripts/check-includes
	scripts/check-seal prhl/search
	shellcheck proofs/course/gradescope/* scripts/* packaging/*.bash .ci/run
	luacheck --quiet --no-color --globals vim -- editors/neovim tests/lsp
	clang-format --dry-run --Werror $(or $(call find,$(LINT),*.[ch]),$(error no C files in $(LINT)))

# The analyzer's default budget of paths takes ten times as long as the compiler.
build/lint/%.ok: %.c .clang-tidy
	@mkdir -p $(@D)
	@$(CC) $(LANGUAGE) -Iinclude -MM -MP -MT $@ -MF $(@:.ok=.d) $<
	clang-tidy --quiet $< -- $(LANGUAGE) -Iinclude -fno-caret-diagnostics \
	  -Xclang -analyzer-config -Xclang max-nodes=10000
	@touch $@

include packaging/install.mk
include playground/playground.mk

clean:
	rm -rf build

-include $(call find,build,*.d)
