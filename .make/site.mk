# The page: its WebAssembly, the static site, and the tools that its tests need.

PAGE_DIR ?= web/compiled
AXE := .tools/page/node_modules/axe-core/axe.min.js

# Code is smaller without inlining, so only the packages with hot loops, and what those call, keep it.
HOT := runtime internal/runtime/... internal/abi internal/goarch internal/byteorder math/... sync/... cmp syscall/js gonum.org/... github.com/x448/float16 \
	$(addprefix sda/,engine/cpu engine/graph engine/tensor engine/state engine/metric engine/system/... engine/internal/kernel \
	internal/vector internal/randomfield internal/autoregression internal/data/record app/internal/view app/internal/contour app/internal/draw)
SMALL := -gcflags=all=-l $(HOT:%=-gcflags=%=)

.PHONY: page fillpage fillworker site pictures page-tools

# The WebAssembly is shipped compressed, since a plain file server would not compress it.
# That takes some seconds, so it is not repeated for the program that web/compiled holds.
page: fillpage fillworker
	GOOS=js GOARCH=wasm go build -trimpath -buildvcs=false -ldflags='-s -w' $(SMALL) -o $(PAGE_DIR)/.page.wasm ./cmd/page
	{ cmp -s $(PAGE_DIR)/.page.wasm web/compiled/.packed.wasm && cat web/compiled/page.wasm.lzma || \
		go run ./cmd/tools/pack < $(PAGE_DIR)/.page.wasm; } > $(PAGE_DIR)/.page.wasm.lzma
	rm -f $(PAGE_DIR)/page.wasm.*
	mv $(PAGE_DIR)/.page.wasm.lzma $(PAGE_DIR)/page.wasm.lzma
	mv $(PAGE_DIR)/.page.wasm $(PAGE_DIR)/.packed.wasm
	cat "$$(go env GOROOT)/lib/wasm/wasm_exec.js" > $(PAGE_DIR)/wasm_exec.js

# The two programs that fill a dropped file are in gzip, which a browser unpacks without holding up the page.
fillpage fillworker:
	GOOS=js GOARCH=wasm go build -trimpath -buildvcs=false -ldflags='-s -w' -o $(PAGE_DIR)/.$@.wasm ./cmd/$@
	{ cmp -s $(PAGE_DIR)/.$@.wasm web/compiled/.packed-$@.wasm && cat web/compiled/$@.wasm.gzip || \
		gzip -n < $(PAGE_DIR)/.$@.wasm; } > $(PAGE_DIR)/.$@.wasm.gzip
	mv $(PAGE_DIR)/.$@.wasm.gzip $(PAGE_DIR)/$@.wasm.gzip
	mv $(PAGE_DIR)/.$@.wasm $(PAGE_DIR)/.packed-$@.wasm

site: build
	rm -rf dist/site
	bin/sda site --out dist/site

# The README's animation and the manual's screenshot.
pictures: site
	go run ./app/internal/film dist/site docs/images/page.gif docs/screenshot.png

page-tools: $(AXE)

$(AXE):
	@command -v npm >/dev/null || { echo "The page's accessibility test needs npm, to install axe-core." >&2; exit 1; }
	npm install --silent --no-audit --no-fund --ignore-scripts --prefix .tools/page axe-core@4.10.3
