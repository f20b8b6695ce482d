# Pattern rules for GNU make. Include this file, and ask for solutions:
#
#   SYSTEM.mtx -> SYSTEM.lap -> SYSTEM.chain     (or from .mtx.gz, .edges, .csv)
#   SYSTEM.chain + SYSTEM.LOAD.b     -> SYSTEM.LOAD.x
#   SYSTEM.chain + SYSTEM.LOAD.b.npy -> SYSTEM.LOAD.x.npy
#
# SYSTEM.b gives SYSTEM.x too. LOAD has no dot in it. Every recipe writes with -o,
# so a step that fails, falls short of its accuracy or is killed leaves no target.

SDD2LAP ?= sdd2lap
BUILDCHAIN ?= buildchain
RPCHEB ?= rpcheb

SDD2LAP_FLAGS ?=
BUILDCHAIN_FLAGS ?=
RPCHEB_FLAGS ?=

define sddkit_reduce
%.lap: %.$1
	$$(SDD2LAP) $$(SDD2LAP_FLAGS) $$< -o $$@
endef
$(foreach extension,mtx mtx.gz edges csv,$(eval $(call sddkit_reduce,$(extension))))

%.chain: %.lap
	$(BUILDCHAIN) $(BUILDCHAIN_FLAGS) $< -o $@

# Make would delete these as soon as it had the solutions.
.PRECIOUS: %.lap %.chain

.SECONDEXPANSION:

%.x: $$(basename $$*).chain %.b
	$(RPCHEB) $(RPCHEB_FLAGS) $< -b $*.b -o $@

%.x.npy: $$(basename $$*).chain %.b.npy
	$(RPCHEB) $(RPCHEB_FLAGS) $< -b $*.b.npy -o $@
