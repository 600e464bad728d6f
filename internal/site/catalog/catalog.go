// Package catalog is the list of models that a site offers. The site writes it
// into its HTML, and the page reads it from there.
package catalog

// An Entry is one model. The page opens on the first.
type Entry struct {
	Name string `json:"name"`
	// Address is relative to the page.
	Address string `json:"address"`
	Bytes   int    `json:"bytes"`
}
