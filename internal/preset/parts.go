package preset

// Parts says what a model has besides its denoiser, and so how it is drawn from.
type Parts struct {
	// Autoregression says that a table's gaps are drawn from an exact Gaussian posterior first.
	Autoregression bool `json:"autoregression,omitempty"`
	// Correction says that the network corrects that posterior in one pass, in place of the denoiser.
	Correction bool `json:"correction,omitempty"`
	// Paired says that a table's members come in pairs with opposite noise, as a grid's always do,
	// so that their mean has little sampling error.
	Paired bool `json:"paired,omitempty"`
	// GaussianOnly says that the network is untrained, or lost to the Gaussian.
	GaussianOnly bool `json:"gaussian_only,omitempty"`
}
