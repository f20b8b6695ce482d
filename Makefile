# make             build the commands into bin/
# make test        run the tests
# make install     install under PREFIX (and DESTDIR); make uninstall undoes it
# make lib         build the C library into lib/; this alone needs a C compiler
# make install-lib install it, with its header and sddkit.pc
# make man         regenerate the pages of section 1 and the completions
# make lint        run the linters, and check that those files are not stale
# make cover       measure statement coverage, the binaries' included
# make bench       race rpcheb beside hypre and a plain CG, on the matrices that RACE names, or on generated ones
# make dist        write a tarball and a wheel for each of PLATFORMS, and a .deb for Linux, to dist/

GO ?= go
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
PYTHON ?= python3
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64
RELEASE_FLAGS ?= -trimpath -buildvcs=auto
GOLANGCI_LINT ?= $(GO) run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
NFPM ?= $(GO) run github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0
MPICC ?= mpicc
HYPRE ?= -I/usr/include/hypre -lHYPRE
LEAST_COVERAGE = 90

COMMANDS = $(sort $(notdir $(wildcard cmd/*)))
BIN = bin
LIB = lib
ROOT = $(DESTDIR)$(PREFIX)
BASH_DIR = $(ROOT)/share/bash-completion/completions
FISH_DIR = $(ROOT)/share/fish/vendor_completions.d
ZSH_DIR = $(ROOT)/share/zsh/site-functions

SOURCES = go.mod $(shell find format internal -name '*.go' -o -name '*.[sh]')

# The number in the library's name changes only if a compiled program would break.
ifeq ($(shell uname -s),Darwin)
LINKED = libsddkit.dylib
SONAME = libsddkit.1.dylib
LINK_FLAGS = -Wl,-install_name,$(LIBDIR)/$(SONAME)
else
LINKED = libsddkit.so
SONAME = libsddkit.so.1
LINK_FLAGS = -Wl,-soname,$(SONAME),--version-script=$(CURDIR)/capi/exports.map
endif

# Go would preempt its threads by SIGURG, which a host such as PETSc takes for a crash.
NO_SIGNALS = -X runtime.godebugDefault=asyncpreemptoff=1

.PHONY: build lib test install install-lib uninstall man lint cover bench dist clean

build:
	$(GO) build -o bin/ ./cmd/...

test:
	@.ci/missing-tools
	$(GO) test ./...

# It builds only what is out of date, so that `make && sudo make install` needs no Go as root.
install: $(addprefix $(BIN)/,$(COMMANDS))
	install -d "$(ROOT)/bin" "$(BASH_DIR)" "$(FISH_DIR)" "$(ZSH_DIR)" "$(ROOT)/share/doc/sddkit/docs" "$(ROOT)/share/sddkit"
	install -m 755 $^ "$(ROOT)/bin"
	for section in 1 5 7; do \
		install -d "$(ROOT)/share/man/man$$section" && \
		install -m 644 man/*.$$section "$(ROOT)/share/man/man$$section" || exit; \
	done
	for command in $(COMMANDS); do \
		install -m 644 completions/sddkit.bash "$(BASH_DIR)/$$command" && \
		install -m 644 completions/sddkit.fish "$(FISH_DIR)/$$command.fish" || exit; \
	done
	install -m 644 completions/_sddkit "$(ZSH_DIR)"
	install -m 644 README.md "$(ROOT)/share/doc/sddkit"
	cp -R docs/. "$(ROOT)/share/doc/sddkit/docs"
	cp -R examples "$(ROOT)/share/doc/sddkit"
	cp -R scripts/. "$(ROOT)/share/sddkit"

$(addprefix bin/,$(COMMANDS)): $(SOURCES) $(wildcard cmd/*/*.go)
	$(GO) build -o bin/ ./cmd/...
	touch $(addprefix bin/,$(COMMANDS))

lib: $(LIB)/$(SONAME)

$(LIB)/$(SONAME): $(SOURCES) $(wildcard capi/* solver/*.go)
	CGO_ENABLED=1 $(GO) build $(RELEASE_FLAGS) -buildmode=c-shared -ldflags="-s -w $(NO_SIGNALS) -extldflags '\"$(LINK_FLAGS)\"'" -o "$@" ./capi
	rm -f "$(basename $@).h"
	touch "$@"

install-lib: $(LIB)/$(SONAME)
	install -d "$(ROOT)/include" "$(DESTDIR)$(LIBDIR)/pkgconfig"
	install -m 644 capi/sddkit.h "$(ROOT)/include"
	install -m 644 "$<" "$(DESTDIR)$(LIBDIR)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/$(LINKED)"
	printf 'includedir=%s\nlibdir=%s\n\n' "$(PREFIX)/include" "$(LIBDIR)" | cat - capi/sddkit.pc.in > "$(DESTDIR)$(LIBDIR)/pkgconfig/sddkit.pc"

uninstall:
	rm -f "$(ROOT)/include/sddkit.h" $(foreach file,$(SONAME) $(LINKED) pkgconfig/sddkit.pc,"$(DESTDIR)$(LIBDIR)/$(file)")
	for command in $(COMMANDS); do \
		rm -f "$(ROOT)/bin/$$command" "$(ROOT)/share/man/man1/$$command.1" "$(BASH_DIR)/$$command" "$(FISH_DIR)/$$command.fish"; \
	done
	rm -f "$(ROOT)/share/man/man5/sddkit.5" "$(ROOT)/share/man/man7/sddkit.7" "$(ZSH_DIR)/_sddkit"
	rm -rf "$(ROOT)/share/doc/sddkit" "$(ROOT)/share/sddkit"

man: build
	$(GO) run ./man/generate . $(addprefix bin/,$(COMMANDS))

lint: build
	$(GO) run ./man/generate dist/fresh $(addprefix bin/,$(COMMANDS))
	cd dist/fresh && for file in */*; do \
		cmp -s $$file ../../$$file || { echo "$$file is stale: run make man"; exit 1; }; \
	done
	mandoc -T lint man/*.[157]
	.ci/lint-scripts
	$(GO) vet ./...
	$(GOLANGCI_LINT) run

cover:
	rm -rf dist/cover && mkdir -p dist/cover
	SDDKIT_COVERDIR="$(CURDIR)/dist/cover" $(GO) test -coverpkg=./... ./... -args -test.gocoverdir="$(CURDIR)/dist/cover"
	$(GO) tool covdata textfmt -i dist/cover -o dist/cover.out
	$(GO) tool cover -func dist/cover.out | awk '{ last = $$3 } END { print "coverage:", last; exit last + 0 < $(LEAST_COVERAGE) }'

# On Debian it needs libhypre-dev and python3-scipy.
bench: build
	mkdir -p dist/peers
	$(CC) -O3 -march=native -Wall -fopenmp -o dist/peers/cg bench/peers/cg.c
	$(MPICC) -O2 -Wall -o dist/peers/boomeramg bench/peers/boomeramg.c $(HYPRE)
	bench/race $(RACE)

dist:
	GO="$(GO)" PYTHON="$(PYTHON)" MAKE="$(MAKE)" NFPM="$(NFPM)" RELEASE_FLAGS="$(RELEASE_FLAGS)" packaging/dist $(PLATFORMS)

clean:
	rm -rf bin lib dist e2e/.bin
