# The playground; docs/playground.md describes it. The toolchain is large, and outlives `make clean`.
TOOLCHAIN ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/tapeproof
WASM := build/wasm
SITE := build/playground
EMCC = scripts/install-toolchain $(TOOLCHAIN) emcc -Wno-version-check -sMEMORY64=2 -sSUPPORT_LONGJMP=wasm

# playground/checker stands in for these, which need libcrypto or a second thread.
NOT_IN_BROWSER := sampling/real/stream.c sampling/real/primitives.c workbench/real.c \
  workbench/grade/evidence.c prhl/kernel/decide/backstop.c
WASM_OBJECTS := $(patsubst %.c,$(WASM)/%.o,$(wildcard playground/checker/*.c) \
  $(filter-out $(NOT_IN_BROWSER),$(LIBRARY_SOURCES)) $(BUILD)/generated/library.c)

.PHONY: playground test-playground compare-playground lint-playground site

playground:
	@scripts/install-packages playground
	@scripts/install-toolchain $(TOOLCHAIN)
	@$(MAKE) $(SUBMAKE_FLAGS) --silent site
	@echo 'Copy $(SITE) to any web server. To try it here, run this and open http://localhost:8000/'
	@echo '  python3 -m http.server 8000 --bind 127.0.0.1 --directory $(SITE)'

site: $(WASM)/tapeproof.wasm playground/node_modules/.package-lock.json
	cd playground && npm run --silent build -- \
	  $(abspath $(SITE) $(WASM)/tapeproof.wasm $(TOOLCHAIN)/libraries/licences)

test-playground: playground
	@scripts/install-packages browser
	cd playground && npm run --silent test

compare-playground: playground all
	@scripts/install-packages browser
	cd playground && npm run --silent compare -- $(abspath $(or $(FILES),$(call find,proofs tests/cases,*.tp)))

lint-playground: playground/node_modules/.package-lock.json
	cd playground && npm run --silent lint

playground/node_modules/.package-lock.json: playground/package-lock.json
	cd playground && npm ci --no-audit --no-fund --ignore-scripts

# Only Z3's headers, since the others beside them are this machine's.
$(WASM)/include/z3.h:
	@mkdir -p $(@D)
	cp $$($(PKG_CONFIG) --variable=includedir z3)/z3*.h $(@D)

$(WASM)/prhl/search/%.o: SEAL := -include prhl/kernel/terms/outside.h

# GMP's limb is as wide as a uint64_t here, but is another type.
$(WASM)/%.o: %.c | $(WASM)/include/z3.h
	@mkdir -p $(@D)
	$(TOOLCHAIN)/cc -std=c11 -D_GNU_SOURCE -I. -isystem $(WASM)/include -isystem $(TOOLCHAIN)/libraries/include \
	  $(SEAL) -O2 -fno-strict-aliasing -Wno-incompatible-pointer-types -MMD -MP -c -o $@ $<

# With the stack below the data, an overflow traps and overwrites nothing.
WASM_LINK ?= -O2
$(WASM)/tapeproof.wasm: $(WASM_OBJECTS) $(BUILD)/inputs
	$(EMCC) $(WASM_LINK) --no-entry -sSTANDALONE_WASM -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=2GB \
	  -sSTACK_SIZE=64MB -sINITIAL_MEMORY=96MB -Wl,--stack-first,--fatal-warnings \
	  -o $@ $(WASM_OBJECTS) -L$(TOOLCHAIN)/libraries/lib -lgmp -ljansson
