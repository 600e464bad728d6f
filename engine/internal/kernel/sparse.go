package kernel

func gatherRows(b *Block) {
	for r := range b.Rows {
		out := b.Out.row(r, b.Width)
		clear(out)
		for _, e := range b.Entries[b.Start[r]:b.Start[r+1]] {
			for i, v := range b.A.row(int(e.Column), len(out)) {
				out[i] += e.Weight * v
			}
		}
	}
}

func scatterRows(b *Block) {
	for r := range b.Rows {
		x := b.A.row(r, b.Width)
		for _, e := range b.Entries[b.Start[r]:b.Start[r+1]] {
			out := b.Out.row(int(e.Column), len(x))
			for i, v := range x {
				out[i] += e.Weight * v
			}
		}
	}
}

func dotRows(b *Block) {
	for r := range b.Rows {
		y := b.B.row(r, b.Width)
		for e := b.Start[r]; e < b.Start[r+1]; e++ {
			var sum float32
			for i, v := range b.A.row(int(b.Entries[e].Column), len(y)) {
				sum += v * y[i]
			}
			b.Out.Data[e] = sum
		}
	}
}
