package main

import (
	"go/scanner"
	"go/token"
	"io/fs"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/sparse/graphio"
)

// literals visits the strings in double quotes in the Go source under dir, but for tests.
func literals(t *testing.T, dir string, visit func(place, text string)) {
	t.Helper()
	must(t, filepath.WalkDir(dir, func(name string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return err
		}
		source := []byte(readFile(t, name))
		file := token.NewFileSet().AddFile(name, -1, len(source))
		var s scanner.Scanner
		s.Init(file, source, nil, 0)
		for pos, kind, text := s.Scan(); kind != token.EOF; pos, kind, text = s.Scan() {
			if kind == token.STRING && text[0] == '"' {
				visit(file.Position(pos).String(), text)
			}
		}
		return nil
	}))
}

// Each name that a message of the library marks is real in Go, and has a flag.
func TestLibraryNamesOnlyRealFields(t *testing.T) {
	inGo := map[string]any{
		"k": "an argument of Spectral", "maxK": "of SpectralAuto", "SpectralAuto": cluster.SpectralAuto, "Communities": cluster.Communities,
		"HeaderYes": graphio.HeaderYes, "HeaderNo": graphio.HeaderNo,
		"Model.WriteTo": (*cluster.Model).WriteTo, "graphio.Write": graphio.Write, "ReadPoints": graphio.ReadPoints,
		"WriteSettings.Format": graphio.WriteSettings{}.Format,
	}
	for _, settings := range []any{cluster.Settings{}, graphio.Settings{}, graphio.LabelSettings{}, graphio.PointSettings{}, cluster.PointSettings{}} {
		for field := range reflect.TypeOf(settings).Fields() {
			inGo[field.Name] = field
		}
	}
	flags, marked, seen := allFlags(t), regexp.MustCompile("`([^`]*)`"), map[string]bool{}
	for _, dir := range []string{"cluster", "sparse", "lapack", "internal"} {
		literals(t, filepath.Join("../..", dir), func(place, text string) {
			if flag := flagPattern.FindString(text); flag != "" {
				t.Errorf("%s names the flag %s; name its field, in back quotes", place, flag)
			}
			for _, match := range marked.FindAllStringSubmatch(text, -1) {
				name, words := match[1], strings.Fields(flagFor(match[1]))
				seen[name] = true
				if inGo[name] == nil {
					t.Errorf("%s names %s, which is no setting", place, name)
				}
				if words[0] != "qrcut" && !slices.Contains(words, "-k") && !slices.ContainsFunc(words, func(w string) bool { return flags[w] }) {
					t.Errorf("%s names %s, but no command has %s", place, name, words[0])
				}
			}
		})
	}
	for name := range irregularNames {
		if !seen[name] {
			t.Errorf("no message names %s", name)
		}
	}
}

// The library is told the flags wherever it is called, and leaves the user's words alone.
func TestMessagesNameFlags(t *testing.T) {
	inFolder(t, files{
		"`Header`.csv": "source,target,`Tol`,Tol\n" + strings.ReplaceAll(weighted(barbell, "1 2"), " ", ","),
		"two.txt":      weighted(barbell, "0.5") + "1 0 3\n",
		"parts.txt":    barbell + "7 8\n",
	})
	wantRefusal(t, "info `Header`.csv", 1, "`Header`.csv: no column is called weight, but \"`Tol`\", \"Tol\" may hold weights; name a column, as in --weight-column")
	wantRefusal(t, "convert two.txt g.graph", 1, "or --unweighted")
	wantRefusal(t, "predict two.txt two.txt", 1, "qrcut cluster --model writes one")
	wantText(t, qrcut(t, "cluster two.txt -k 2").stderr, "(--symmetrize max")
	wantText(t, qrcut(t, "cluster parts.txt -k 2 --report - -o l.tsv").stdout, "use --largest-component, --regularize, --tune or a larger -k")
}
