// Package web embeds the files that the page is made of: its HTML, style and
// boot script, the shipped models, and the WebAssembly that `make page` compiles.
package web
