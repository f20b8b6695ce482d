# Pattern rules for GNU make. Include this file, and ask for solutions:
#
#   SYSTEM.mtx -> SYSTEM.lap -> SYSTEM.chain     (or from .mtx.gz, .edges, .csv)
#   SYSTEM.chain + SYSTEM.LOAD.b     -> SYSTEM.LOAD.x
#   SYSTEM.chain + SYSTEM.LOAD.b.npy -> SYSTEM.LOAD.x.npy
#
# SYSTEM.b gives SYSTEM.x too. LOAD has no dot in it. Every recipe writes with -o,
# so a step that fails, falls short of its accuracy or is killed leaves no target.
#
# A target is also made again when its command or flags differ from those that made it,
# which .TARGET.cmd records, or when a file that a flag names is newer.

SDD2LAP ?= sdd2lap
BUILDCHAIN ?= buildchain
RPCHEB ?= rpcheb

SDD2LAP_FLAGS ?=
BUILDCHAIN_FLAGS ?=
RPCHEB_FLAGS ?=

sddkit_quote = '$(subst ','\'',$1)'
sddkit_record = $(@D)/.$(@F).cmd
sddkit_command = $(call sddkit_quote,$($1) $($1_FLAGS))

# The shell splits the flags, as it does in the recipe. Each word, each value after = and each
# part of a command in quotes may name a file, unless it is an output. Make cannot hold every
# name as a prerequisite, so the shell compares the times of the others.
define sddkit_scan
named() { \
	[ -f "$$1" ] && ! [ "$$1" -ef '$@' ] || return 0; \
	case $$1 in \
	(*[!A-Za-z0-9_./+-]*) ! [ "$$1" -nt '$@' ] || echo .sddkit-force ;; \
	(*) echo "$$1" ;; \
	esac; \
}; \
flag() { \
	case $$last:$$1 in \
	(--stats:* | --currents:* | *:--stats=* | *:--currents=*) ;; \
	(*) named "$${1#-*=}"; for part in $$1; do named "$${part#*=}"; done ;; \
	esac; \
	last=$$1; \
}; \
(eval $(call sddkit_quote,for word in $($1_FLAGS); do flag "$$word"; done)) 2> /dev/null; \
{ IFS= read -r made < '$(sddkit_record)'; } 2> /dev/null; \
[ "$$made" = $(sddkit_command) ] || echo .sddkit-force
endef

# The first argument is SDD2LAP, BUILDCHAIN or RPCHEB. The second is the source, which flags may name as $<.
sddkit_inputs = $(foreach <,$2,$(shell $(sddkit_scan)))
sddkit_remember = printf '%s\n' $(sddkit_command) > '$(sddkit_record)'

.PHONY: .sddkit-force
.sddkit-force:

# Make would delete these as soon as it had the solutions.
.PRECIOUS: %.lap %.chain

.SECONDEXPANSION:

define sddkit_reduce
%.lap: %.$1 $$$$(call sddkit_inputs,SDD2LAP,$$$$*.$1)
	$$(SDD2LAP) $$(SDD2LAP_FLAGS) $$< -o $$@
	@$$(call sddkit_remember,SDD2LAP)
endef
$(foreach extension,mtx mtx.gz edges csv,$(eval $(call sddkit_reduce,$(extension))))

%.chain: %.lap $$(call sddkit_inputs,BUILDCHAIN,$$*.lap)
	$(BUILDCHAIN) $(BUILDCHAIN_FLAGS) $< -o $@
	@$(call sddkit_remember,BUILDCHAIN)

%.x: $$(basename $$*).chain %.b $$(call sddkit_inputs,RPCHEB,$$(basename $$*).chain)
	$(RPCHEB) $(RPCHEB_FLAGS) $< -b $*.b -o $@
	@$(call sddkit_remember,RPCHEB)

%.x.npy: $$(basename $$*).chain %.b.npy $$(call sddkit_inputs,RPCHEB,$$(basename $$*).chain)
	$(RPCHEB) $(RPCHEB_FLAGS) $< -b $*.b.npy -o $@
	@$(call sddkit_remember,RPCHEB)
