# The benchmark of real records. See docs/benchmark.md.

# The folder of the records.
DATA ?= data
# Groups, tasks and methods, such as PARTS="tables sda boosting". The default is all.
PARTS ?=
# More flags of cmd/tools/recordbench, such as RECORDS="-hidings 5 -other path/to/sda".
RECORDS ?=
# Point this at a Python that has cmd/tools/peers/gaps/requirements.txt to skip their installation.
GAPS_PYTHON ?= .tools/gaps/bin/python

.PHONY: bench-records

# Answers are kept for each binary, so sda is built without the name of the commit, which changes no result.
bench-records: $(if $(filter .tools/%,$(GAPS_PYTHON)),.tools/gaps/installed)
	go build -trimpath -buildvcs=false -o .tools/records/ ./cmd/sda ./cmd/tools/recordbench
	.tools/records/recordbench -sda .tools/records/sda -python '$(GAPS_PYTHON)' -data '$(DATA)' $(RECORDS) $(PARTS)

.tools/gaps/installed: cmd/tools/peers/gaps/requirements.txt
	python3 -m venv .tools/gaps
	.tools/gaps/bin/python -m pip install --quiet --requirement $<
	touch $@
