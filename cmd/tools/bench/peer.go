package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"

	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/engine/tensor"
	"sda/internal/format/npy"
	"sda/internal/testkit/graphtest"
)

// peerTolerance is the relative root mean square by which the peer's outputs and
// gradients may differ from ours. Its warp takes coordinates scaled to ±1, whose
// rounding puts a few look-ups into the next cell, where the slope is another.
const peerTolerance = 1e-3

// job is a forward graph for the peer, and what we compute of it. The peer finds
// gradients by its own autograd. Arrays are offsets into one flat file.
type job struct {
	Nodes []peerNode `json:"nodes"` // the last is the output
	// By lists the nodes whose gradients are taken.
	By        []int `json:"by"`
	Cotangent int   `json:"cotangent"`
	// Expected is our output, then our gradients.
	Expected []int `json:"expected"`
	// Rounds is the number of forward passes. Each is followed by Products
	// vector-Jacobian products or, with trainingStep, by a step of training.
	Rounds   int `json:"rounds"`
	Products int `json:"products"`

	// flops is the arithmetic in the products and convolutions of one round.
	flops float64
}

type peerNode struct {
	Op       string  `json:"op"`
	Shape    []int   `json:"shape"`
	Operands []int   `json:"operands"`
	Data     int     `json:"data"`
	Axis     int     `json:"axis"`
	Start    int     `json:"start"`
	Order    []int   `json:"order"`
	Size     [3]int  `json:"size"`
	Dilation [3]int  `json:"dilation"`
	Periodic [3]bool `json:"periodic"`
	Reach    int     `json:"reach"`
}

// dossier is some ways to do the same work. The peer runs the one it is fastest at.
type dossier struct {
	jobs   []job
	arrays []float32
}

func (d *dossier) store(data []float32) int {
	d.arrays = append(d.arrays, data...)
	return len(d.arrays) - len(data)
}

// trainingStep stands in place of a number of products.
const trainingStep = -1

// add describes y, and its gradients by some of the variables.
func (d *dossier) add(ctx context.Context, y *graph.Node, values map[*graph.Node][]float32, by []*graph.Node, rounds, products int) error {
	cotangent := graph.Constant(tensor.Of(graphtest.Random(0, y.Size()), y.Shape...))
	results := append([]*graph.Node{y}, graph.VJP(y, cotangent, by...)...)
	ours, err := graph.Evaluate(ctx, cpu.New(), values, results...)
	if err != nil {
		return err
	}
	j := job{Cotangent: d.store(cotangent.Data), Rounds: rounds, Products: products}
	backward := products
	if products == trainingStep {
		backward = 1
	}
	j.flops = flops(y) + float64(backward)*(flops(results...)-flops(y))
	for _, array := range ours {
		j.Expected = append(j.Expected, d.store(array.Data))
	}
	index := map[*graph.Node]int{}
	for i, n := range graph.Sorted(y) {
		index[n] = i
		p := peerNode{
			Op: n.Op.String(), Shape: n.Shape, Operands: []int{}, Data: d.store(dataOf(n, values)), Axis: n.Axis, Start: n.From,
			Order: n.Order, Size: n.Taps.Size, Dilation: n.Taps.Dilation, Periodic: n.Taps.Periodic, Reach: n.Reach,
		}
		for _, operand := range n.In {
			p.Operands = append(p.Operands, index[operand])
		}
		j.Nodes = append(j.Nodes, p)
	}
	for _, n := range by {
		j.By = append(j.By, index[n])
	}
	d.jobs = append(d.jobs, j)
	return nil
}

// dataOf returns a node's array, if it has one. The matrices that cut and blend
// windows are small, and go as dense ones.
func dataOf(n *graph.Node, values map[*graph.Node][]float32) []float32 {
	switch n.Op {
	case graph.OpVariable:
		return values[n]
	case graph.OpSparse:
		dense := tensor.Zeros(n.Matrix.Rows(), n.Matrix.Columns)
		for r := range n.Matrix.Rows() {
			for _, e := range n.Matrix.Row(r) {
				dense.At(r).Data[e.Column] += e.Weight
			}
		}
		return dense.Data
	}
	return n.Data
}

func flops(roots ...*graph.Node) (total float64) {
	for _, n := range graph.Sorted(roots...) {
		terms := 0
		switch n.Op {
		case graph.OpMatMul:
			terms = n.In[0].Dim(2)
		case graph.OpConv:
			terms = n.In[1].Size() / n.Dim(4)
		case graph.OpConvWeightGrad:
			terms = n.In[0].Size() / n.Dim(1)
		}
		total += 2 * float64(n.Size()) * float64(terms)
	}
	return total
}

// verdict is the peer's answer.
type verdict struct {
	Version    string  `json:"version"`
	Difference float64 `json:"difference"`
	Seconds    float64 `json:"seconds"`
	// Median is the seconds of a typical round.
	Median float64 `json:"median"`
}

func (b bench) askPeer(ctx context.Context, d *dossier) (v verdict, err error) {
	jobs, arrays := filepath.Join(b.scratch, "jobs.json"), filepath.Join(b.scratch, "arrays.npy")
	text, err := json.Marshal(d.jobs)
	if err != nil {
		return v, err
	}
	if err := errors.Join(os.WriteFile(jobs, text, 0o644), npy.WriteFile(arrays, tensor.Of(d.arrays, len(d.arrays)))); err != nil {
		return v, err
	}
	command := exec.CommandContext(ctx, b.python, b.script, jobs, arrays, strconv.Itoa(runtime.GOMAXPROCS(0)))
	// Otherwise glibc hands each large tensor back to the system, and the peer pays
	// for fresh pages at every operation.
	command.Env = append(os.Environ(), "MALLOC_MMAP_MAX_=0", "MALLOC_TRIM_THRESHOLD_=8000000000")
	if text, err = output(command); err != nil {
		return v, err
	}
	if err := json.Unmarshal(text, &v); err != nil {
		return v, fmt.Errorf("the peer answered %q: %w", text, err)
	}
	if v.Difference > peerTolerance {
		return v, fmt.Errorf("PyTorch's results differ from ours by %.1e", v.Difference)
	}
	return v, nil
}
