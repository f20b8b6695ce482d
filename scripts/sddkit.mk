# Pattern rules for GNU make. Include this file, and ask for solutions:
#
#   SYSTEM.mtx -> SYSTEM.lap -> SYSTEM.chain     (or from .mtx.gz, .edges, .csv)
#   SYSTEM.chain + SYSTEM.LOAD.b     -> SYSTEM.LOAD.x
#   SYSTEM.chain + SYSTEM.LOAD.b.npy -> SYSTEM.LOAD.x.npy
#
# SDDKIT_STAGES lists the stages between SYSTEM.lap and SYSTEM.chain. Each makes SYSTEM.STAGE from the
# file before. These rules know lstree, sparsify, greedyelim and coarsen, and a Makefile may add others.
#
# SYSTEM.b gives SYSTEM.x too. LOAD has no dot in it. Every recipe writes with -o,
# so a step that fails, falls short of its accuracy or is killed leaves no target.
#
# A target is also made again when its command or flags differ from those that made it,
# which .TARGET.cmd records, or when a file that a flag names is newer.

SDD2LAP ?= sdd2lap
LSTREE ?= lstree
SPARSIFY ?= sparsify
GREEDYELIM ?= greedyelim
COARSEN ?= coarsen
BUILDCHAIN ?= buildchain
RPCHEB ?= rpcheb

SDD2LAP_FLAGS ?=
LSTREE_FLAGS ?=
SPARSIFY_FLAGS ?=
GREEDYELIM_FLAGS ?=
COARSEN_FLAGS ?=
BUILDCHAIN_FLAGS ?=
RPCHEB_FLAGS ?=

SDDKIT_STAGES ?=

sddkit_quote = '$(subst ','\'',$1)'

# sddkit_text writes a file's name for the shell. It uses backslashes, so that a plain name
# is the same inside any quotes that the flags put round it.
sddkit_special := \ ' " ` $$ & | ; < > ( ) { } [ ] * ? ~ ! \#
sddkit_rest = $(wordlist 2,$(words $1),$1)
sddkit_escape = $(if $2,$(call sddkit_escape,$(subst $(firstword $2),\$(firstword $2),$1),$(call sddkit_rest,$2)),$1)
sddkit_text = $(call sddkit_escape,$(patsubst -%,./-%,$1),$(sddkit_special))

# Before make 4.3, $* lacks its directory in a list of prerequisites. So these names come from $@.
sddkit_stem = $(basename $(@:.npy=))
sddkit_chain = $(basename $(sddkit_stem)).chain
sddkit_target = $(call sddkit_text,$@)
sddkit_record = $(call sddkit_text,$(@D)/.$(@F).cmd)

# sddkit_before gives the extension of the source of a stage's file, or of the chain. That of a stage which is not listed is lap.
sddkit_order = lap $(SDDKIT_STAGES) chain
sddkit_pairs = $(join $(addsuffix /,$(sddkit_order)),$(call sddkit_rest,$(sddkit_order)))
sddkit_once = $(if $(word 2,$1),$(error SDDKIT_STAGES names a stage twice; give the second another name, and a rule),$1)
sddkit_before = $(or $(call sddkit_once,$(patsubst %/$1,%,$(filter %/$1,$(sddkit_pairs)))),lap)

# Below, the first argument is a command's variable, such as RPCHEB, and the second is the source.
# sddkit_expand gives the value of a variable in which $*, $< and $@ are written for the shell.
sddkit_expand = $(foreach *,$(call sddkit_text,$(sddkit_stem)),$(foreach <,$(call sddkit_text,$2),$(foreach @,$(sddkit_target),$($1))))
sddkit_command = $(call sddkit_expand,$1,$2) $(call sddkit_expand,$1_FLAGS,$2)

# The record names a source that a stage made, so that a change in SDDKIT_STAGES counts as well.
sddkit_made = $(call sddkit_quote,$(sddkit_command)$(filter $(addprefix .,$(SDDKIT_STAGES)),$(suffix $2)))

# The shell splits the flags, as it does in the recipe. Each word, each value after = and each
# part of a command in quotes may name a file, unless it is an output. Make cannot hold every
# name as a prerequisite, so the shell compares the times of the others.
define sddkit_scan
named() { \
	[ -f "$$1" ] && ! [ "$$1" -ef $(sddkit_target) ] || return 0; \
	case $$1 in \
	(*[!A-Za-z0-9_./+-]*) ! [ "$$1" -nt $(sddkit_target) ] || echo .sddkit-force ;; \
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
(eval $(call sddkit_quote,for word in $(call sddkit_expand,$1_FLAGS,$2); do flag "$$word"; done)) 2> /dev/null; \
{ IFS= read -r made < $(sddkit_record); } 2> /dev/null; \
[ "$$made" = $(sddkit_made) ] || echo .sddkit-force
endef

# Make splits a prerequisite's name at a blank or a bar, and takes it for a pattern if that matches a file.
sddkit_splits = $(word 2,x$@x)$(findstring |,$@)
sddkit_matches = $(filter-out $1,$(wildcard $1))
sddkit_check = $(if $(sddkit_splits)$(call sddkit_matches,$1),$(error $@: make would take this name for others; rename the files without blanks, | * ? [ or \))

sddkit_inputs = $(shell $(sddkit_scan))

# In a recipe, the third argument is any further words.
define sddkit_recipe
$(sddkit_command) $(call sddkit_text,$2)$3 -o $(sddkit_target)
@printf '%s\n' $(sddkit_made) > $(sddkit_record)
endef

.PHONY: .sddkit-force
.sddkit-force:

# Make would delete these as soon as it had the solutions.
.PRECIOUS: %.lap %.lstree %.sparsify %.greedyelim %.coarsen %.chain

.SECONDEXPANSION:

define sddkit_reduce
%.lap: $$$$(call sddkit_check,$$$$(sddkit_stem).$1) %.$1 $$$$(call sddkit_inputs,SDD2LAP,$$$$(sddkit_stem).$1)
	$$(call sddkit_recipe,SDD2LAP,$$*.$1)
endef
$(foreach extension,mtx mtx.gz edges csv,$(eval $(call sddkit_reduce,$(extension))))

# The arguments are the target's extension, and its command's variable.
define sddkit_stage
%.$1: $$$$(call sddkit_check,$$$$(sddkit_stem).$$$$(call sddkit_before,$1)) %.$$$$(call sddkit_before,$1) \
		$$$$(call sddkit_inputs,$2,$$$$(sddkit_stem).$$$$(call sddkit_before,$1))
	$$(call sddkit_recipe,$2,$$*.$$(call sddkit_before,$1))
endef
$(eval $(call sddkit_stage,lstree,LSTREE))
$(eval $(call sddkit_stage,sparsify,SPARSIFY))
$(eval $(call sddkit_stage,greedyelim,GREEDYELIM))
$(eval $(call sddkit_stage,coarsen,COARSEN))
$(eval $(call sddkit_stage,chain,BUILDCHAIN))

%.x: $$(call sddkit_check,$$(sddkit_chain) $$(sddkit_stem).b) $$(sddkit_chain) %.b \
		$$(call sddkit_inputs,RPCHEB,$$(sddkit_chain))
	$(call sddkit_recipe,RPCHEB,$(sddkit_chain), -b $(call sddkit_text,$*.b))

%.x.npy: $$(call sddkit_check,$$(sddkit_chain) $$(sddkit_stem).b.npy) $$(sddkit_chain) %.b.npy \
		$$(call sddkit_inputs,RPCHEB,$$(sddkit_chain))
	$(call sddkit_recipe,RPCHEB,$(sddkit_chain), -b $(call sddkit_text,$*.b.npy))
