package atomicfile

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

// A temporary file or folder lies beside its target. Its name is ".sda-" and three numbers of
// ten digits: one for the machine and the target, the writer's process, and a random one.
const digits = 10

func temporaryPrefix(target string) string {
	host, _ := os.Hostname() // Without one, the process alone tells whose a file is.
	return fmt.Sprintf(".sda-%0*d", digits, crc32.ChecksumIEEE([]byte(host+"/"+filepath.Base(target))))
}

// temporaryBeside makes the folder of a target, and returns a name in it that nothing is likely to have.
func temporaryBeside(target string) (string, error) {
	name := fmt.Sprintf("%s%0*d%0*d", temporaryPrefix(target), digits, max(0, os.Getpid()), digits, rand.Uint32())
	return filepath.Join(filepath.Dir(target), name), os.MkdirAll(filepath.Dir(target), 0o777)
}

// createBeside makes a temporary file with some permissions, less those that the user's umask takes away.
func createBeside(target string, mode fs.FileMode) (*os.File, error) {
	name, err := temporaryBeside(target)
	if err != nil {
		return nil, err
	}
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
}

// removeStale removes what writers of a target left on this machine when they were killed. It is only tidying, so it cannot fail.
func removeStale(target string) {
	entries, _ := os.ReadDir(filepath.Dir(target))
	prefix := temporaryPrefix(target)
	for _, entry := range entries {
		rest, isOurs := strings.CutPrefix(entry.Name(), prefix)
		if !isOurs || len(rest) != 2*digits {
			continue
		}
		if pid, err := strconv.Atoi(rest[:digits]); err == nil && hasEnded(pid) {
			_ = os.RemoveAll(filepath.Join(filepath.Dir(target), entry.Name()))
		}
	}
}

// hasEnded asks without disturbing the process: Windows cannot find one that has ended, and elsewhere signal 0 only tests for it.
func hasEnded(pid int) bool {
	process, err := os.FindProcess(pid)
	if err != nil {
		return true
	}
	defer func() { _ = process.Release() }()
	return errors.Is(process.Signal(syscall.Signal(0)), os.ErrProcessDone)
}
