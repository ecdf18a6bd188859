# `make` audits the manuscript whenever it, the spec or the data have changed.
REPROKIT ?= reprokit

build/stroop.passed: build/stroop.json
	$(REPROKIT) audit --strict stroop.yaml
	touch $@

build/stroop.json: stroop.yaml
	$(REPROKIT) build --depfile --to html,json $<

-include build/stroop.d
