//go:build js

package webgpu

import "syscall/js"

// A script is a list of method calls that JavaScript makes on a receiver chosen
// later. WebGPU cannot reuse compute commands, and a call from Go for each would
// cost more than small dispatches take to run.
//
// Each step is an array-like object of the arguments of Reflect.apply: a method,
// a receiver, and the method's arguments. The steps inherit the receiver from
// one prototype, so that a single assignment sets it for all.
type script struct{ class, shared, steps js.Value }

func newScript(class string) script {
	return script{js.Global().Get(class).Get("prototype"), js.ValueOf(object{"length": 3}), js.ValueOf(list{})}
}

func (s script) add(method string, args ...any) {
	step := js.Global().Get("Object").Call("create", s.shared)
	step.SetIndex(0, s.class.Get(method))
	step.SetIndex(2, args)
	s.steps.Call("push", step)
}

// newReplay returns the function step => Reflect.apply(...step), made without
// evaluating any text, which the page's content security policy forbids.
func newReplay() js.Value {
	apply := js.Global().Get("Reflect").Get("apply")
	return apply.Get("apply").Call("bind", apply, nil)
}

func (d *Device) play(s script, receiver js.Value) {
	d.Calls++
	s.shared.SetIndex(1, receiver)
	d.call(s.steps, "forEach", d.replay)
}
