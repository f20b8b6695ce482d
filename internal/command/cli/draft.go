package cli

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"syscall"

	"golang.org/x/sys/unix"
)

// A draft is a file that is to replace another in one step. Where the system
// allows, it has no name until it is whole, so even SIGKILL leaves nothing behind.
type draft struct {
	file *os.File
	// hiddenName is beside the target. It is in use if named is true.
	hiddenName string
	named      bool
}

func newDraft(target string) (*draft, error) {
	dir := filepath.Dir(target)
	d := &draft{hiddenName: filepath.Join(dir, fmt.Sprintf(".sddkit-%016x.tmp", rand.Uint64()))}
	var err error
	if d.file, err = createNameless(dir); err != nil {
		if d.file, err = os.OpenFile(d.hiddenName, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
			return nil, err
		}
		d.named = true
	}
	if old, err := os.Stat(target); err == nil {
		_ = d.file.Chmod(old.Mode().Perm()) // Some file systems have no modes.
	}
	return d, nil
}

// close leaves the whole file under its hidden name.
func (d *draft) close() error {
	if !d.named {
		if err := nameFile(d.file, d.hiddenName); err != nil {
			return err
		}
		d.named = true
	}
	return d.file.Close()
}

func (d *draft) rename(target string) error {
	err := os.Rename(d.hiddenName, target)
	d.named = err != nil
	return err
}

func (d *draft) discard() {
	if d.named {
		_ = os.Remove(d.hiddenName)
	}
}

// followLinks returns the absolute name of the file that a write to path would reach.
func followLinks(path string) string {
	const mostLinks = 40
	for range mostLinks {
		dir, base := filepath.Split(path)
		if real, err := filepath.EvalSymlinks(dir + "."); err == nil {
			path = filepath.Join(real, base)
		}
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			target = filepath.Dir(path) + string(filepath.Separator) + target
		}
		path = target
	}
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return path
}

func checkWritable(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return errors.New("is a directory; name a file in it")
	} else if err == nil {
		if err := unix.Access(path, unix.W_OK); err != nil {
			return err
		}
	}
	err := unix.Access(filepath.Dir(path), unix.W_OK)
	if errors.Is(err, syscall.ENOENT) {
		return errors.New("no such directory; make it first")
	}
	return err
}
