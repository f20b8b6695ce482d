# The temperatures of a plate under each of several heat loads: try make -j4.
# To add a load, add a file plate.NAME.b.

SDDKIT_MK ?= ../sddkit.mk
SOLUTIONS := $(patsubst %.b,%.x,$(wildcard *.b))

all: $(SOLUTIONS)

clean:
	rm -f *.lap *.chain *.x *.partial .*.cmd

.PHONY: all clean

include $(SDDKIT_MK)
