package graph

import "math"

// KeySize is the number of values in a member's noise key.
const KeySize = 2

// Noise returns standard normal values [member, rest...]. The key is a variable
// [member, KeySize] whose rows come from [NoiseKey], and element i of a member
// is [Normal] of its key and i. A member's noise thus depends neither on the
// backend nor on which other members are drawn with it.
func Noise(key *Node, rest ...int) *Node {
	require(key.Op == OpVariable && len(key.Shape) == 2 && key.Dim(1) == KeySize, OpNoise, key)
	return &Node{Op: OpNoise, Shape: append([]int{key.Dim(0)}, rest...), In: []*Node{key}}
}

// NoiseKey names one draw of one member: two whole numbers of 24 bits, which
// float32 holds exactly.
func NoiseKey(seed uint64, member, draw int) [KeySize]float32 {
	h := mix(mix(mix(seed)+uint64(member)) + uint64(draw))
	return [KeySize]float32{float32(h >> 40), float32(h & (1<<24 - 1))}
}

// mix is the SplitMix64 step.
func mix(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Normal returns elements 2*pair and 2*pair+1 of a key's noise: the PCG3D hash
// (Jarzynski and Olano 2020) of the key and the pair, then the Box-Muller transform.
func Normal(key [KeySize]float32, pair int) (even, odd float32) {
	x := uint32(key[0])*1664525 + 1013904223
	y := uint32(key[1])*1664525 + 1013904223
	z := uint32(pair)*1664525 + 1013904223
	x += y * z
	y += z * x
	z += x * y
	x, y, z = x^x>>16, y^y>>16, z^z>>16
	x += y * z
	y += z * x
	// 23 bits and a half are exact in float32 and never 0 or 1.
	u, v := (float64(x>>9)+0.5)/(1<<23), (float64(y>>9)+0.5)/(1<<23)
	radius := math.Sqrt(-2 * logarithm(u))
	sin, cos := turn(v)
	return float32(radius * cos), float32(radius * sin)
}

// anchors is the number of even steps at whose middles the logarithm and the sine are tabled.
// From there a few terms of a series are far more exact than float32, and quicker than package math.
const anchors = 256

var anchor = func() (table [anchors]struct{ inverse, log, sin, cos float64 }) {
	for i := range table {
		middle := (float64(i) + 0.5) / anchors
		table[i].inverse, table[i].log = 1/(1+middle), math.Log1p(middle)
		table[i].sin, table[i].cos = math.Sincos(math.Pi * (2*middle - 1))
	}
	return table
}()

// logarithm returns ln u, for a positive u that is not subnormal.
func logarithm(u float64) float64 {
	const fractionBits, bias = 52, 1023
	bits := math.Float64bits(u)
	fraction := bits & (1<<fractionBits - 1)
	a := &anchor[fraction/(1<<fractionBits/anchors)]
	r := math.Float64frombits(fraction|bias<<fractionBits)*a.inverse - 1
	return float64(int(bits>>fractionBits)-bias)*math.Ln2 + a.log + r*(1+r*(-1.0/2+r*(1.0/3+r*(-1.0/4+r*(1.0/5)))))
}

// turn returns the sine and cosine of π (2v - 1), for v from 0 up to 1.
func turn(v float64) (sin, cos float64) {
	i := int(v * anchors)
	a, d := &anchor[i], 2*math.Pi*(v-(float64(i)+0.5)/anchors)
	s, c := d*(1-d*d*(1.0/6)), 1-d*d*(1.0/2-d*d*(1.0/24))
	return a.sin*c + a.cos*s, a.cos*c - a.sin*s
}
