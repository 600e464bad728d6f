package main

import (
	"slices"
	"testing"

	"sda/engine/graph"
	"sda/engine/tensor"
)

func TestADossierHoldsTheGraphItsResultsAndItsWork(t *testing.T) {
	x := graph.Variable(1, 1, 2)
	y := graph.MatMul(x, graph.Constant(tensor.Of([]float32{1, 2, 3, 4, 5, 6}, 1, 2, 3)))
	var d dossier
	if err := d.add(t.Context(), y, map[*graph.Node][]float32{x: {1, 10}}, []*graph.Node{x}, 7, 2); err != nil {
		t.Fatal(err)
	}
	j := d.jobs[0]
	last := j.Nodes[len(j.Nodes)-1]
	if last.Op != "MatMul" || !slices.Equal(j.By, last.Operands[:1]) {
		t.Errorf("got the nodes %+v, by %v", j.Nodes, j.By)
	}
	if input, result := d.arrays[j.Nodes[j.By[0]].Data:][:2], d.arrays[j.Expected[0]:][:3]; !slices.Equal(input, []float32{1, 10}) ||
		!slices.Equal(result, []float32{41, 52, 63}) {
		t.Errorf("got %v from %v", result, input)
	}
	if j.flops != 3*12 {
		t.Errorf("a pass and two products of 6 multiply-adds count %v flops", j.flops)
	}
	for products, want := range map[int]float64{0: 12, trainingStep: 2 * 12} {
		if err := d.add(t.Context(), y, map[*graph.Node][]float32{x: {1, 10}}, []*graph.Node{x}, 7, products); err != nil {
			t.Fatal(err)
		}
		if got := d.jobs[len(d.jobs)-1].flops; got != want {
			t.Errorf("a pass with %d products counts %v flops; want %v", products, got, want)
		}
	}
}
