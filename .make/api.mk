# `make api` fails if a Go program written against a release would no longer compile.

RELEASES := c2c0f65 ea95863
APIDIFF_VERSION := v0.0.0-20260218203240-3dfff04db8fa
APIDIFF := .tools/apidiff-$(APIDIFF_VERSION)/apidiff

.PHONY: api

api: $(APIDIFF)
	.make/api.sh $(APIDIFF) $(RELEASES)

$(APIDIFF):
	GOBIN=$(abspath $(dir $@)) go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
