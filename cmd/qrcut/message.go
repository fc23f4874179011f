package main

import (
	"slices"
	"strings"
	"unicode"
)

// message words an error for a user of the command, who has never heard of the
// library's packages.
func message(err error) string {
	text := err.Error()
	for {
		prefix, rest, found := strings.Cut(text, ": ")
		if !found || !slices.Contains([]string{"cluster", "eigen", "score", "sparse", "sbm", "sheet", "mpi", "knn"}, prefix) {
			return printable(text)
		}
		text = rest
	}
}

// irregularNames are the Go names in the library's messages that have no flag of the same name.
var irregularNames = map[string]string{
	"k":                    "-k",
	"SpectralAuto":         "-k auto",
	"Communities":          "no -k",
	"Uniform":              "--sampling uniform",
	"QFactor":              "--rotation q",
	"IDColumn":             "--id-column",
	"ReadPoints":           "--points",
	"HeaderYes":            "--header yes",
	"HeaderNo":             "--header no",
	"Model.WriteTo":        "qrcut cluster --model",
	"WriteSettings.Format": "--to",
	"graphio.Write":        "qrcut convert FILE graph.qrg",
}

// flagFor is the Spell of the library's settings: it turns MaxMemory into --max-memory.
func flagFor(name string) string {
	if words, ok := irregularNames[name]; ok {
		return words
	}
	flag, afterLower := "--", false
	for _, r := range name {
		if afterLower && unicode.IsUpper(r) {
			flag += "-"
		}
		flag, afterLower = flag+string(unicode.ToLower(r)), unicode.IsLower(r)
	}
	return flag
}
