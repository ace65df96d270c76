package store

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"streamkit/internal/wire"
)

func sampleEnvelope(t *testing.T) []byte {
	var file bytes.Buffer
	if err := Write(&file, []Section{{"HEAD", [][]byte{[]byte("ab"), []byte("c")}}, {"BODY", nil}}); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestEnvelopesFollowOneAnother(t *testing.T) {
	one := sampleEnvelope(t)
	r := NewReader(bytes.NewReader(bytes.Repeat(one, 2)), -1)
	want := Envelope{Version, []Section{{"HEAD", [][]byte{[]byte("abc")}}, {"BODY", [][]byte{nil}}}, int64(len(one)), false}
	for range 2 {
		if got, err := r.Next(); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %v, %v", got, err)
		}
	}
	if _, err := r.Next(); err != io.EOF {
		t.Errorf("at the end: %v", err)
	}
}

func TestArmorSurvivesLineTools(t *testing.T) {
	var line bytes.Buffer
	payload := bytes.Repeat([]byte("\n\t\x00"), 5000)
	if err := WriteArmored(&line, []Section{{"BODY", [][]byte{payload}}}); err != nil || bytes.Count(line.Bytes(), []byte("\n")) != 1 {
		t.Fatalf("%v: %q", err, line.Bytes())
	}
	text := strings.TrimSpace(line.String())
	r := NewReader(strings.NewReader(text+"\t\r\n\n"+string(sampleEnvelope(t))+text), -1)
	for _, armored := range []bool{true, false, true} {
		if got, err := r.Next(); err != nil || got.Armored != armored || armored && !bytes.Equal(got.Sections[0].Pieces[0], payload) {
			t.Fatalf("armored %v: %v", armored, err)
		}
	}
	for _, broken := range []string{text[:len(text)-1], text[:100], text + "AAAA", armorPrefix, strings.Replace(text, "A", "*", 1)} {
		if _, err := NewReader(strings.NewReader(broken), -1).Next(); !errors.Is(err, wire.ErrDamaged) {
			t.Errorf("%.30q of %d bytes: %v", broken, len(broken), err)
		}
	}
}

func TestEveryCutAndEveryFlippedBitIsDamage(t *testing.T) {
	good := sampleEnvelope(t)
	for at := range good {
		bad := [][]byte{good[:max(at, 1)]}
		for bit := range 8 {
			flipped := bytes.Clone(good)
			flipped[at] ^= 1 << bit
			bad = append(bad, flipped)
		}
		for _, data := range bad {
			for _, size := range []int64{-1, int64(len(data))} {
				if _, err := NewReader(bytes.NewReader(data), size).Next(); !errors.Is(err, wire.ErrDamaged) {
					t.Fatalf("%q: got %v", data, err)
				}
			}
		}
	}
}

func TestNewerAndForeignFiles(t *testing.T) {
	for data, want := range map[string]error{magic + "\x02\x00\xfd\xff": wire.ErrNewer, "a list of keys\n": ErrNotSynopsis} {
		if _, err := NewReader(bytes.NewReader([]byte(data)), -1).Next(); !errors.Is(err, want) {
			t.Errorf("%q: got %v", data, err)
		}
	}
}

func TestReplaceKeepsLinkModeAndOldContents(t *testing.T) {
	folder := t.TempDir()
	file, link := filepath.Join(folder, "file"), filepath.Join(folder, "link")
	if err := errors.Join(os.WriteFile(file, []byte("old"), 0o600), os.Chmod(file, 0o662), os.Symlink("file", link)); err != nil {
		t.Fatal(err)
	}
	for _, failure := range []error{errors.New("disk full"), nil} {
		target, err := Claim(link, func() { t.Error("waited for a lock") })
		if err != nil {
			t.Fatal(err)
		}
		err = target.Replace(func(w io.Writer) error {
			_, err := w.Write([]byte("new"))
			return errors.Join(err, failure)
		})
		target.Release()
		want := map[bool]string{true: "new", false: "old"}[failure == nil]
		got, _ := os.ReadFile(file)
		info, _ := os.Stat(file)
		entries, _ := os.ReadDir(folder)
		if !errors.Is(err, failure) || string(got) != want || info.Mode().Perm() != 0o662 || len(entries) != 2 || entries[1].Type() != os.ModeSymlink {
			t.Errorf("after %v: %q with mode %v, among %v", err, got, info.Mode(), entries)
		}
	}
}
