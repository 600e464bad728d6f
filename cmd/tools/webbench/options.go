// Command webbench times the shipped denoisers on the WebGPU executor or the Go one,
// and on TensorFlow.js and ONNX Runtime Web in the same browser and run.
//
// Natively it compiles itself to WebAssembly and starts Chromium. There it
// translates each model's graph for the peers, checks that all give the same
// output, and times them in turn. See make bench-web.
package main

import "flag"

// allPeers is TensorFlow.js, both WebGPU providers of ONNX Runtime and, for scale,
// its provider for the processor.
const allPeers = "tfjs,ort,jsep,wasm"

type options struct {
	packages, models, peers, systems string
	rounds                           int
	hardware, cpu                    bool
}

func parseOptions() (o options) {
	flag.StringVar(&o.packages, "packages", ".tools/web/node_modules", "the folder of the peers' npm packages")
	flag.StringVar(&o.peers, "peers", allPeers, "the peers to time; may be empty")
	flag.StringVar(&o.models, "models", "web/models", "the folder of the models")
	flag.StringVar(&o.systems, "systems", "lorenz63,lorenz96,kolmogorov,weather", "the models to time")
	flag.IntVar(&o.rounds, "rounds", 3, "how often to time each runtime; the best time counts")
	flag.BoolVar(&o.hardware, "hardware", false, "use this machine's GPU instead of SwiftShader")
	flag.BoolVar(&o.cpu, "cpu", false, "time the Go executor instead, beside ONNX Runtime's WebAssembly provider")
	flag.Parse()
	if o.cpu && o.peers == allPeers {
		o.peers = "wasm"
	}
	return o
}
