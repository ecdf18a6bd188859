# `make` computes the values, typesets the paper and its summary, and audits both against the data.
REPROKIT ?= reprokit

.PHONY: all clean
.DELETE_ON_ERROR:
all: build/typeset/paper.pdf build/typeset/summary.docx build/paper.passed

build/%.html build/%.json build/%.values.tex build/%.values.yml: %.yaml
	$(REPROKIT) build --depfile --to html,json $<

build/typeset/paper.pdf: paper.tex build/paper.values.tex
	mkdir -p $(@D)
	pdflatex -interaction=nonstopmode -halt-on-error -output-directory=$(@D) $<

# The first pandoc takes the summary for a template, and so fills in each ${name}.
build/typeset/summary.docx: summary.md build/paper.values.yml
	mkdir -p $(@D)
	pandoc --metadata-file=build/paper.values.yml --template=$< --wrap=none -o $(@D)/summary.md </dev/null
	pandoc -o $@ $(@D)/summary.md

build/paper.passed: build/paper.json
	$(REPROKIT) audit --strict paper.yaml
	touch $@

clean:
	rm -rf build

-include build/paper.d
