package dom

import (
	"context"
	"errors"
	"fmt"
	"syscall/js"
	"time"
)

// Fetch implements [Page].
func (b *Browser) Fetch(ctx context.Context, address string) ([]byte, error) {
	response, err := await(ctx, func() js.Value { return b.window.Call("fetch", address) })
	if err != nil {
		return nil, err
	}
	if !response.Get("ok").Bool() {
		return nil, fmt.Errorf("the server answered %d", response.Get("status").Int())
	}
	return bytesOf(ctx, response)
}

// KeepOffline implements [Page]. The cache is the one that web/static/offline.js opens.
func (b *Browser) KeepOffline(ctx context.Context, address string, data []byte) error {
	registration, err := await(ctx, func() js.Value {
		return b.window.Get("navigator").Get("serviceWorker").Call("register", "offline.js")
	})
	if err != nil {
		return err
	}
	cache, err := await(ctx, func() js.Value {
		return b.window.Get("caches").Call("open", "sda "+registration.Get("scope").String())
	})
	if err != nil {
		return err
	}
	_, err = await(ctx, func() js.Value { return cache.Call("put", address, b.window.Get("Response").New(arrayOf(data))) })
	return err
}

// Copy implements [Page].
func (b *Browser) Copy(ctx context.Context, text string) error {
	_, err := await(ctx, func() js.Value { return b.window.Get("navigator").Get("clipboard").Call("writeText", text) })
	return err
}

// Save implements [Page].
func (b *Browser) Save(name string, data []byte) {
	blob := b.window.Get("Blob").New([]any{arrayOf(data)}, map[string]any{"type": "application/octet-stream"})
	address := b.window.Get("URL").Call("createObjectURL", blob)
	link := b.document.Call("createElement", "a")
	link.Set("href", address)
	link.Set("download", name)
	link.Call("click")
	time.AfterFunc(time.Minute, func() { b.window.Get("URL").Call("revokeObjectURL", address) })
}

func arrayOf(data []byte) js.Value {
	array := js.Global().Get("Uint8Array").New(len(data))
	js.CopyBytesToJS(array, data)
	return array
}

// bytesOf reads a response or a file.
func bytesOf(ctx context.Context, source js.Value) ([]byte, error) {
	buffer, err := await(ctx, func() js.Value { return source.Call("arrayBuffer") })
	if err != nil {
		return nil, err
	}
	data := make([]byte, buffer.Get("byteLength").Int())
	js.CopyBytesToGo(data, js.Global().Get("Uint8Array").New(buffer))
	return data, nil
}

// await starts a promise and waits for it.
func await(ctx context.Context, start func() js.Value) (js.Value, error) {
	var promise js.Value
	if err := catch(func() { promise = start() }); err != nil {
		return js.Value{}, err
	}
	settled := make(chan js.Value, 1)
	var once js.Func
	once = callback(func(outcomes js.Value) {
		settled <- outcomes.Index(0)
		once.Release()
	})
	js.Global().Get("Promise").Call("allSettled", []any{promise}).Call("then", once)
	select {
	case <-ctx.Done():
		return js.Value{}, ctx.Err()
	case outcome := <-settled:
		if outcome.Get("status").String() == "rejected" {
			return js.Value{}, errors.New(js.Global().Call("String", outcome.Get("reason")).String())
		}
		return outcome.Get("value"), nil
	}
}

// catch turns an exception, or the use of a feature that the browser lacks, into an error.
func catch(f func()) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the browser refused: %v", cause)
		}
	}()
	f()
	return nil
}
