// Package store keeps a controller's records in a bbolt file.
//
// Format 1 has two buckets. "records" maps each key to its value. "meta" holds
// "format" and "sum", the sum of a hash of every record, which shows up damage
// that leaves bbolt's own structure intact.
package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"example.com/oxc/internal/signaling"
)

const (
	format = "1"
	// lockWait covers a predecessor that is just exiting.
	lockWait = time.Second
)

var (
	metaBucket    = []byte("meta")
	recordsBucket = []byte("records")
	formatKey     = []byte("format")
	sumKey        = []byte("sum")
)

// Store is an open store. Only one process can have it open.
type Store struct {
	db *bolt.DB
}

// Open opens the store at path, making it if there is none, and returns its
// records. The error wraps signaling.ErrDamaged if the file is not a sound store.
func Open(path string) (*Store, map[string][]byte, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, nil, err
	}
	s, records, err := open(path)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, records, nil
}

func open(path string) (s *Store, records map[string][]byte, err error) {
	if err := checkFile(path); err != nil {
		return nil, nil, err
	}
	s = &Store{}
	if s.db, err = openBolt(path, false); err != nil {
		return nil, nil, err
	}
	err = guard(func() (err error) {
		records, err = s.load()
		return err
	})
	if err != nil {
		_ = guard(s.db.Close)
	}
	return s, records, err
}

// checkFile reads the file under a shared lock, with which bbolt itself looks only at the meta pages.
func checkFile(path string) error {
	if info, err := os.Stat(path); err != nil || info.Size() == 0 {
		return nil // bbolt makes the store, or says why it cannot
	}
	db, err := openBolt(path, true)
	if err != nil {
		return err
	}
	defer db.Close()
	file, err := os.ReadFile(path)
	if err != nil {
		return explain(err)
	}
	return guard(func() error {
		return db.View(func(tx *bolt.Tx) error {
			return explain(checkPages(file, db.Info().PageSize, uint64(tx.ID())))
		})
	})
}

func openBolt(path string, readOnly bool) (db *bolt.DB, err error) {
	var file *os.File
	err = guard(func() (err error) {
		db, err = bolt.Open(path, 0o600, &bolt.Options{
			Timeout: lockWait, ReadOnly: readOnly,
			OpenFile: func(name string, flag int, mode os.FileMode) (_ *os.File, err error) {
				file, err = os.OpenFile(name, flag, mode)
				return file, err
			},
		})
		return explain(err)
	})
	if err != nil && file != nil {
		_ = file.Close() // a panic in bolt.Open leaves it open
	}
	return db, err
}

func explain(err error) error {
	var pathErr *fs.PathError
	switch {
	case err == nil:
		return nil
	case errors.Is(err, bolterrors.ErrTimeout):
		return errors.New("another controller has the store open")
	case errors.As(err, &pathErr):
		return pathErr.Err
	}
	return fmt.Errorf("%w: %w", signaling.ErrDamaged, err)
}

// guard turns bbolt's answer to a damaged file, a panic or a memory fault, into an error.
func guard(work func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", signaling.ErrDamaged, cause)
		}
	}()
	return work()
}

func (s *Store) load() (map[string][]byte, error) {
	records, empty := map[string][]byte{}, false
	err := s.db.View(func(tx *bolt.Tx) error {
		if first, _ := tx.Cursor().First(); first == nil && tx.ID() <= 1 {
			empty = true
			return nil
		}
		return readAll(tx, records)
	})
	if err != nil || !empty {
		return records, err
	}
	return records, s.db.Update(func(tx *bolt.Tx) error {
		meta, err := tx.CreateBucket(metaBucket)
		if err != nil {
			return err
		}
		_, err = tx.CreateBucket(recordsBucket)
		return errors.Join(err, meta.Put(formatKey, []byte(format)), meta.Put(sumKey, make([]byte, 8)))
	})
}

func readAll(tx *bolt.Tx, records map[string][]byte) error {
	meta, bucket := tx.Bucket(metaBucket), tx.Bucket(recordsBucket)
	if meta == nil || meta.Get(formatKey) == nil {
		return fmt.Errorf("%w: it has no format number", signaling.ErrDamaged)
	}
	if found := string(meta.Get(formatKey)); found != format {
		return fmt.Errorf("the store has format %.20q, and this oxcd reads format %s; use a newer oxcd", found, format)
	}
	if bucket == nil || len(meta.Get(sumKey)) != 8 {
		return fmt.Errorf("%w: a bucket is missing", signaling.ErrDamaged)
	}
	var sum uint64
	cursor := bucket.Cursor()
	for key, value := cursor.First(); key != nil; key, value = cursor.Next() {
		records[string(key)] = slices.Clone(value)
		sum += hash(key, value)
	}
	if sum != binary.BigEndian.Uint64(meta.Get(sumKey)) {
		return fmt.Errorf("%w: its checksum is wrong", signaling.ErrDamaged)
	}
	return nil
}

func hash(key, value []byte) uint64 {
	if value == nil {
		return 0
	}
	h := fnv.New64a()
	_, _ = h.Write(key)
	_, _ = h.Write(value)
	return h.Sum64()
}

// Commit makes all the writes durable, or none.
func (s *Store) Commit(writes []signaling.Write) error {
	return guard(func() error {
		return s.db.Update(func(tx *bolt.Tx) error {
			meta, bucket := tx.Bucket(metaBucket), tx.Bucket(recordsBucket)
			sum := binary.BigEndian.Uint64(meta.Get(sumKey))
			for _, w := range writes {
				key := []byte(w.Key)
				sum += hash(key, w.Value) - hash(key, bucket.Get(key))
				if err := apply(bucket, key, w.Value); err != nil {
					return err
				}
			}
			return meta.Put(sumKey, binary.BigEndian.AppendUint64(nil, sum))
		})
	})
}

func apply(bucket *bolt.Bucket, key, value []byte) error {
	if value == nil {
		return bucket.Delete(key)
	}
	return bucket.Put(key, value)
}

// Backup writes a consistent copy of the store.
func (s *Store) Backup(w io.Writer) error {
	return s.db.View(func(tx *bolt.Tx) error {
		_, err := tx.WriteTo(w)
		return err
	})
}

// Close closes the file.
func (s *Store) Close() error { return s.db.Close() }
