# build/adapter is the extracted model, as a program for `rsmt vectors run`.

build/.made:
	mkdir -p build && touch $@

Adapter/Extract.vo: build/.made

build/adapter: Adapter/Extract.vo Adapter/shapes.ml Adapter/adapter.ml
	cp Adapter/*.ml build
	cd build && ocamlfind ocamlopt -package yojson,sha -linkpkg model.mli model.ml shapes.ml adapter.ml -o adapter
