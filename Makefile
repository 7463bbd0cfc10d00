# Builds and installs the C library and the command on ELF systems. docs/install.md is the manual.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DOCDIR ?= $(PREFIX)/share/doc/esgkit
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
OBJCOPY ?= objcopy
PYTHON ?= python3
DIST ?= dist

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml | head -n 1)
ABI := $(shell sed -n 's/^.define ESG_ABI_VERSION //p' include/esgkit.h)
EXPORTS := ${shell sed -n 's/^[a-z].*[ *]\(esg_[a-z0-9_]*\)[(].*/\1/p' include/esgkit.h}
SOURCES := Cargo.toml Cargo.lock build.rs $(shell find src crates samples -type f)
SYSTEM_LIBS := -lm -lpthread -ldl
HEADERS := esgkit.h esgkit.hpp esgkit.f90

RELEASE := $(CARGO_TARGET_DIR)/release
STAGE := $(RELEASE)/stage
SONAME := libesgkit.so.$(ABI)
SHARED := $(SONAME).$(VERSION)

.PHONY: all install uninstall dist
.DELETE_ON_ERROR:

all: $(STAGE)/$(SHARED) $(STAGE)/libesgkit.a

# One object in which only the header's functions are global, so that it links beside any other Rust library.
# It also stands for the command, so that `sudo make install` after `make` does not need cargo.
$(STAGE)/esgkit.o: $(SOURCES) include/esgkit.h Makefile
	$(CARGO) build --package esgkit --release --locked --target-dir $(CARGO_TARGET_DIR)
	mkdir -p $(STAGE)
	$(LD) -r --gc-sections --force-group-allocation $(EXPORTS:%=--require-defined=%) $(RELEASE)/libesgkit.a -o $@
	$(OBJCOPY) --strip-unneeded --remove-section=.llvmbc --remove-section=.llvmcmd $(EXPORTS:%=-G %) $@

$(STAGE)/libesgkit.a: $(STAGE)/esgkit.o
	$(AR) rcs $@ $<

$(STAGE)/$(SHARED): $(STAGE)/esgkit.o
	$(CC) -shared -Wl,-soname,$(SONAME),-z,defs,-z,relro,-z,now,--as-needed $(LDFLAGS) $< $(SYSTEM_LIBS) -o $@

# The files name absolute paths, whatever the user typed.
absolute = $(if $(filter /%,$(firstword $(1))),,$(CURDIR)/)$(1)
fill = sed -e 's|@PREFIX@|$(call absolute,$(PREFIX))|' -e 's|@LIBDIR@|$(call absolute,$(LIBDIR))|' \
	-e 's|@INCLUDEDIR@|$(call absolute,$(INCLUDEDIR))|' -e 's|@VERSION@|$(VERSION)|' -e 's|@SONAME@|$(SONAME)|' \
	-e 's|@SYSTEM_LIBS@|$(SYSTEM_LIBS)|' packaging/$(notdir $(1)).in > "$(DESTDIR)$(LIBDIR)/$(1)" \
	&& chmod 644 "$(DESTDIR)$(LIBDIR)/$(1)"

install: all
	install -d "$(DESTDIR)$(BINDIR)" "$(DESTDIR)$(INCLUDEDIR)" "$(DESTDIR)$(DOCDIR)" \
		"$(DESTDIR)$(LIBDIR)/pkgconfig" "$(DESTDIR)$(LIBDIR)/cmake/esgkit"
	install -m 755 $(RELEASE)/esgkit "$(DESTDIR)$(BINDIR)"
	install -m 644 $(HEADERS:%=include/%) "$(DESTDIR)$(INCLUDEDIR)"
	install -m 644 LICENSE-APACHE LICENSE-MIT "$(DESTDIR)$(DOCDIR)"
	install -m 644 $(STAGE)/libesgkit.a "$(DESTDIR)$(LIBDIR)"
	install -m 755 $(STAGE)/$(SHARED) "$(DESTDIR)$(LIBDIR)"
	ln -sf $(SHARED) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libesgkit.so"
	$(call fill,pkgconfig/esgkit.pc)
	$(call fill,cmake/esgkit/esgkitConfig.cmake)
	$(call fill,cmake/esgkit/esgkitConfigVersion.cmake)

uninstall:
	rm -f "$(DESTDIR)$(BINDIR)/esgkit" $(HEADERS:%="$(DESTDIR)$(INCLUDEDIR)/%") \
		$(foreach file,libesgkit.a libesgkit.so $(SONAME) $(SHARED) pkgconfig/esgkit.pc,"$(DESTDIR)$(LIBDIR)/$(file)")
	rm -f $(foreach file,Config ConfigVersion,"$(DESTDIR)$(LIBDIR)/cmake/esgkit/esgkit$(file).cmake") \
		$(foreach file,APACHE MIT,"$(DESTDIR)$(DOCDIR)/LICENSE-$(file)")
	-rmdir "$(DESTDIR)$(LIBDIR)/cmake/esgkit" "$(DESTDIR)$(DOCDIR)"

# A source archive, a wheel and the crates. Those in registry/ are for publishing, and need each other from a registry.
# The one beside the wheel holds the whole workspace, so that it installs as soon as it is unpacked.
dist:
	$(CARGO) package --workspace --exclude esgkit-web --exclude esgkit-xll --exclude xtask --locked --no-verify --allow-dirty --target-dir $(CARGO_TARGET_DIR)
	$(PYTHON) -m build --sdist --wheel --outdir "$(DIST)"
	mkdir -p "$(DIST)/registry"
	cp $(CARGO_TARGET_DIR)/package/esgkit-*$(VERSION).crate "$(DIST)/registry"
	cp "$(DIST)/esgkit-$(VERSION).tar.gz" "$(DIST)/esgkit-$(VERSION).crate"
