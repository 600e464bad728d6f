// Package acceptance holds the tests that visit the page in real browsers.
//
// They compile the page afresh, write the site as `sda site` does, and serve it
// from a sub-path of a plain file server. They need Chromium, Firefox, and the
// axe-core that `make page-tools` installs.
package acceptance
