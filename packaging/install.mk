# make install, uninstall, deb and check-macos. Included by the Makefile.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
VERSION := $(shell sed -n 's/.*WORKBENCH_VERSION "\(.*\)"/\1/p' workbench/session.h)
library_name = libtapeproof$(if $(MACOS),$(1).dylib,.so$(1))
SONAME := $(call library_name,.$(firstword $(subst ., ,$(VERSION))))
SHARED := $(BUILD)/$(call library_name,.$(VERSION))
ifneq ($(MACOS),)
SHARED_FLAGS = -dynamiclib -Wl,-install_name,$(LIBDIR)/$(SONAME),-exported_symbol,'_tapeproof_*'
else
SHARED_FLAGS = -shared -Wl,-soname,$(SONAME),--version-script=packaging/exports.map
endif

TARGET = $(DESTDIR)$(PREFIX)
TARGET_LIB = $(DESTDIR)$(LIBDIR)
FILL = sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@VERSION@|$(VERSION)|'

.PHONY: install uninstall deb check-macos

$(SHARED): $(BUILD)/workbench/library.o $(LIBRARY) packaging/exports.map
	$(LINK) $(SHARED_FLAGS) -o $@ $(filter %.o %.a,$^) $(LIBRARIES)

$(BUILD)/tapeproof.1: $(PROGRAM) packaging/tapeproof.1.in scripts/write-manual
	scripts/write-manual $(PROGRAM) > $@

# So that the make which the test starts has nothing left to build.
$(filter run/tests/install/%,$(addprefix run/,$(TESTS))): $(SHARED) $(BUILD)/tapeproof.1

install: $(PROGRAM) $(SHARED) $(BUILD)/tapeproof.1
	install -D $(PROGRAM) "$(TARGET)/bin/tapeproof"
	install -D -m 644 include/tapeproof.h "$(TARGET)/include/tapeproof.h"
	install -D -m 644 -t "$(TARGET_LIB)" $(SHARED)
	ln -sf $(notdir $(SHARED)) "$(TARGET_LIB)/$(SONAME)"
	ln -sf $(SONAME) "$(TARGET_LIB)/$(call library_name,)"
	$(FILL) packaging/tapeproof.pc.in | \
	  install -D -m 644 /dev/stdin "$(TARGET_LIB)/pkgconfig/tapeproof.pc"
	$(FILL) $(BUILD)/tapeproof.1 | \
	  install -D -m 644 /dev/stdin "$(TARGET)/share/man/man1/tapeproof.1"
	install -D -m 644 packaging/completion.bash \
	  "$(TARGET)/share/bash-completion/completions/tapeproof"
	install -D -m 644 -t "$(TARGET)/share/doc/tapeproof" README.md LICENSE
	install -D -m 644 -t "$(TARGET)/share/doc/tapeproof/docs" docs/*.md
	install -d "$(TARGET)/share/tapeproof"
	tar -c --exclude=node_modules proofs examples editors | \
	  tar -x --no-same-owner -C "$(TARGET)/share/tapeproof"
	chmod -R u=rwX,go=rX "$(TARGET)/share/tapeproof"
	@if [ -z "$(DESTDIR)" ] && [ "$(LIBDIR)" = /usr/local/lib ] && [ "$$(id -u)" = 0 ]; then ldconfig; fi

uninstall:
	rm -rf "$(TARGET)/share/tapeproof" "$(TARGET)/share/doc/tapeproof"
	rm -f "$(TARGET)/bin/tapeproof" "$(TARGET)/include/tapeproof.h" \
	  "$(TARGET_LIB)"/$(call library_name,*) "$(TARGET_LIB)/pkgconfig/tapeproof.pc" \
	  "$(TARGET)/share/man/man1/tapeproof.1" "$(TARGET)/share/bash-completion/completions/tapeproof"

deb:
	@scripts/install-packages deb
	@rm -rf $(BUILD)/deb
	@$(MAKE) $(SUBMAKE_FLAGS) --silent install DESTDIR=$(BUILD)/deb PREFIX=/usr \
	  LIBDIR=/usr/lib/$$(dpkg-architecture -qDEB_HOST_MULTIARCH)
	scripts/build-deb $(BUILD)/deb $(VERSION) \
	  $(BUILD)/tapeproof_$(VERSION)_$$(dpkg --print-architecture).deb

check-macos:
	@scripts/install-packages build
	@scripts/compile-for-macos $(BUILD)/macos $(LIBRARY_SOURCES) $(CLI_SOURCES)
