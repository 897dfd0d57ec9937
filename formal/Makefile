# `make` checks every Coq file below this folder. `make Model/Trees.vo` checks one, and what it needs.

COQFLAGS := $(shell cat _CoqProject)
SECONDS_A_FILE ?= 900

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.PHONY: all clean

# A folder may bring rules of its own. It adds to GENERATED each Coq file that they write.
GENERATED :=
-include $(wildcard */rules.mk)

SOURCES := $(sort $(GENERATED) $(patsubst ./%,%,$(shell find . -name build -prune -o -name '*.v' -print)))

all: $(SOURCES:.v=.vo)

%.vo: %.v
	timeout $(SECONDS_A_FILE) coqc -q -noglob $(COQFLAGS) $<

.depend: $(SOURCES)
	@coqdep $(COQFLAGS) $(SOURCES) > $@

clean:
	git clean -dfqX .

-include .depend
