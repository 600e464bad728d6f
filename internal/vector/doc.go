// Package vector has the loops of gonum's package floats in which a table's Gaussian spends
// its time. In WebAssembly each turn of a loop is dear, so there they are unrolled.
//
// The slices of a call have equal lengths, and dst overlaps no other.
package vector
