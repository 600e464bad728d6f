// Package atomicfile writes files whole or not at all.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// Write replaces the file at path by what fill writes. If anything fails, an
// existing file is left as it was. A link is followed, the file keeps its
// permissions, and missing folders are made.
func Write(path string, fill func(io.Writer) error) error {
	target, mode := resolve(path), fs.FileMode(0o666)
	old, absent := os.Stat(target)
	if absent == nil {
		if !old.Mode().IsRegular() {
			return fmt.Errorf("cannot write %s: it is not a regular file", path)
		}
		mode = old.Mode().Perm()
	}
	temporary, err := createBeside(target, mode)
	if err != nil {
		return describe(path, err)
	}
	buffered := bufio.NewWriterSize(temporary, 1<<16)
	if err = fill(buffered); err == nil {
		err = errors.Join(buffered.Flush(), temporary.Sync())
	}
	if err == nil && absent == nil {
		err = temporary.Chmod(mode) // The umask only applies to a new file.
	}
	if err = errors.Join(err, temporary.Close()); err == nil {
		err = os.Rename(temporary.Name(), target)
	}
	if err != nil {
		_ = os.Remove(temporary.Name())
		return describe(path, err)
	}
	removeStale(target)
	return nil
}

// WriteBytes is [Write] for contents at hand.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Check reports whether path could be written, so that a long job can fail
// before it starts.
func Check(path string) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("cannot write %s: it is not a regular file", path)
	}
	return checkBeside(path)
}

func checkBeside(path string) error {
	temporary, err := createBeside(resolve(path), 0o600)
	if err != nil {
		return describe(path, err)
	}
	return errors.Join(temporary.Close(), os.Remove(temporary.Name()))
}

// describe names the user's file rather than the temporary one.
func describe(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
