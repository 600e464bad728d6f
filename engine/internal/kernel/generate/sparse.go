package main

// The registers of kernels that walk a sparse matrix.
const (
	entry, lastEntry register = 7, 8
	pair             register = 9  // points at the entry: its column, then its weight
	chosen           register = 10 // the row that the entry's column names
)

// eachEntry runs body for the entries of the current row, which choose among
// the rows of an operand.
func (p *program) eachEntry(among register, body func()) {
	p.set(pair, field("Block_Start"))
	p.loadInt32(entry, address{pair, row, 0})
	p.loadInt32(lastEntry, address{pair, row, 1})
	p.set(pair, field("Block_Entries"))
	p.advance(pair, entry)
	p.advance(pair, entry)
	p.while(entry, lastEntry, func() {
		const offset register = 11
		p.loadInt32(offset, address{base: pair})
		p.multiply(offset, stride(operandName(among)))
		p.set(chosen, data(operandName(among)))
		p.advance(chosen, offset)
		body()
		p.add(pair, 8)
		p.add(entry, 1)
	})
}

func (p *program) sparse() {
	weight := address{base: pair, offset: 1}
	p.function("gatherVector", "Block", true, func() {
		p.eachRow(func() {
			p.across(func(lanes int) {
				p.zero(0)
				p.eachEntry(a, func() {
					p.broadcast(1, weight)
					p.load(2, here(chosen), lanes)
					p.fused(0, 1, 2, 0)
				})
				p.store(here(out), 0, lanes)
			})
		}, out)
	})
	p.function("scatterVector", "Block", true, func() {
		p.eachRow(func() {
			p.eachEntry(out, func() {
				p.broadcast(1, weight)
				p.across(func(lanes int) {
					p.load(0, here(chosen), lanes)
					p.load(2, here(a), lanes)
					p.fused(0, 1, 2, 0)
					p.store(here(chosen), 0, lanes)
				})
			})
		}, a)
	})
	p.function("dotsVector", "Block", true, func() {
		p.set(out, data("Block_Out"))
		p.eachRow(func() {
			p.eachEntry(a, func() {
				p.zero(0)
				p.across(func(lanes int) {
					p.load(1, here(chosen), lanes)
					p.load(2, here(b), lanes)
					p.fused(0, 1, 2, 0)
				})
				p.total(0, 1)
				p.store(address{base: out, index: entry}, 0, 1)
			})
		}, b)
	})
}
