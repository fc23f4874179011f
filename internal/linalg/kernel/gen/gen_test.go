package main

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	for name, want := range files() {
		got, err := os.ReadFile(filepath.Join("..", name))
		if err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(got, want) {
			t.Errorf("%s is out of date: run go generate ./internal/linalg/kernel", name)
		}
	}
}

// Each macro goes through Go's assembler, and its syntax through LLVM's, with every
// register in every place.
func TestMacrosEncodeWhatTheyName(t *testing.T) {
	found, _ := filepath.Glob("/usr/lib/llvm-*/bin/llvm-mc") // Debian's, of any version
	llvm, err := exec.LookPath("llvm-mc")
	if err != nil && len(found) == 0 {
		t.Skip("this test needs llvm-mc: ci/setup.sh arm64 installs it")
	} else if err != nil {
		llvm = found[0]
	}

	var ours writer
	var theirs []string
	ours.define(encodings)
	ours.line("TEXT all(SB), 4, $0 // NOSPLIT")
	for _, e := range encodings {
		for d := range 32 {
			n, m := (d+11)%32, (d+22)%32
			ours.op("%s(%s%d, %d)", e.macro, pick(e.binary(), fmt.Sprint(m, ", "), ""), n, d)
			theirs = append(theirs, strings.NewReplacer("<d>", strconv.Itoa(d), "<n>", strconv.Itoa(n), "<m>", strconv.Itoa(m)).Replace(e.syntax))
		}
	}
	dir := t.TempDir()
	source := filepath.Join(dir, "all.s")
	if err := os.WriteFile(source, ours.Bytes(), 0o644); err != nil {
		t.Fatal(err)
	}
	goAsm := exec.Command("go", "tool", "asm", "-S", "-p", "main", "-o", filepath.Join(dir, "all.o"), source)
	goAsm.Env = append(os.Environ(), "GOARCH=arm64")
	got := code(t, goAsm, `(?m)^\t0x[0-9a-f]{4}((?: [0-9a-f]{2})+) `)
	llvmAsm := exec.Command(llvm, "-triple=aarch64", "-mattr=+fp16fml,+dotprod", "-show-encoding")
	llvmAsm.Stdin = strings.NewReader(strings.Join(theirs, "\n"))
	want := code(t, llvmAsm, `encoding: \[(.*)\]`)

	if len(want) != 4*len(theirs) || len(got) < len(want) {
		t.Fatalf("%d instructions made %d bytes in Go and %d in LLVM", len(theirs), len(got), len(want))
	}
	for i, instruction := range theirs {
		if got, want := got[4*i:][:4], want[4*i:][:4]; !bytes.Equal(got, want) {
			t.Errorf("%s is %x, want %x", instruction, got, want)
		}
	}
}

// code runs an assembler, and returns the bytes that the pattern's group finds in its listing.
func code(t *testing.T, assembler *exec.Cmd, pattern string) []byte {
	listing, err := assembler.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", assembler, err, listing)
	}
	var digits []byte
	for _, match := range regexp.MustCompile(pattern).FindAllSubmatch(listing, -1) {
		digits = append(digits, match[1]...)
	}
	out, err := hex.DecodeString(strings.NewReplacer("0x", "", ",", "", " ", "").Replace(string(digits)))
	if err != nil {
		t.Fatal(err)
	}
	return out
}
