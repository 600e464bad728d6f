package dataset

import (
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"sda/internal/format/table"
)

// folderAt returns the folder of a name, or nil if it is none.
func (o Options) folderAt(name string) fs.FS {
	folder, err := os.DirFS(name), error(nil)
	if o.FS != nil {
		folder, err = fs.Sub(o.FS, name)
	}
	if err != nil {
		return nil
	}
	if info, err := fs.Stat(folder, "."); err != nil || !info.IsDir() {
		return nil
	}
	return folder
}

// readPartitions reads a folder of Parquet files as one table. A subfolder such as "site=Bern" gives its files a column.
func readPartitions(name string, folder fs.FS, o Options) (*table.Table, error) {
	var parts []*table.Table
	err := fs.WalkDir(folder, ".", func(inner string, entry fs.DirEntry, err error) error {
		isHidden := inner != "." && strings.ContainsAny(path.Base(inner)[:1], "._")
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", name, err)
		case isHidden && entry.IsDir():
			return fs.SkipDir
		case isHidden || entry.IsDir() || extensionOf(inner) != ".parquet":
			return nil
		}
		t, err := readTable(path.Join(filepath.ToSlash(name), inner), o)
		if err == nil {
			t, err = withKeys(t, path.Dir(inner))
		}
		parts = append(parts, t)
		return err
	})
	if err != nil {
		return nil, err
	}
	if len(parts) == 0 {
		return nil, fmt.Errorf("%s is a folder, but neither a Zarr store nor one of Parquet files; name the files in it", name)
	}
	all, err := table.Join(parts, "")
	if err == nil {
		all.Name = name
	}
	return all, err
}

// withKeys adds the columns that the names of a partition's folders give.
func withKeys(t *table.Table, folders string) (_ *table.Table, err error) {
	for _, folder := range slices.Backward(strings.Split(folders, "/")) {
		key, value, isKey := strings.Cut(folder, "=")
		if !isKey || slices.Contains(t.Header, key) {
			continue
		}
		if plain, err := url.PathUnescape(value); err == nil {
			value = strings.TrimPrefix(plain, "__HIVE_DEFAULT_PARTITION__")
		}
		if t, err = t.WithFirstColumn(key, func(int) string { return value }); err != nil {
			return nil, err
		}
	}
	return t, nil
}
