# The exporter runs at every `make`, and touches only the files that it changes.

EXPORTED := $(patsubst %,Air/Export/%.v,A B L J O R P Airs Constants Witness)
GENERATED += $(EXPORTED)

.PHONY: export-air
export-air:
	cd .. && node --import tsx formal/Air/scripts/export.ts

$(EXPORTED): export-air ;
