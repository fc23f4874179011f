package main

import "strings"

// An encoding is a NEON instruction that Go's assembler lacks.
type encoding struct {
	macro  string
	syntax string // Arm's, with <d>, <n> and <m> for the numbers of its registers
	word   uint32 // with all of those 0
}

// The tests hold each against LLVM's assembler.
var encodings = []encoding{
	{"FADD_S4", "fadd v<d>.4s, v<n>.4s, v<m>.4s", 0x4e20d400},
	{"FADD_D2", "fadd v<d>.2d, v<n>.2d, v<m>.2d", 0x4e60d400},
	{"FMUL_D2", "fmul v<d>.2d, v<n>.2d, v<m>.2d", 0x6e60dc00},
	{"FMUL_S4_BY", "fmul v<d>.4s, v<n>.4s, v<m>.s[0]", 0x4f809000},
	{"FMUL_D2_BY", "fmul v<d>.2d, v<n>.2d, v<m>.d[0]", 0x4fc09000},
	{"FMLA_S4_BY", "fmla v<d>.4s, v<n>.4s, v<m>.s[0]", 0x4f801000},
	{"FMLA_D2_BY", "fmla v<d>.2d, v<n>.2d, v<m>.d[0]", 0x4fc01000},
	{"FMLAL_H", "fmlal v<d>.4s, v<n>.4h, v<m>.4h", 0x4e20ec00},
	{"FMLAL2_H", "fmlal2 v<d>.4s, v<n>.4h, v<m>.4h", 0x6e20cc00},
	{"FMINNM_S4", "fminnm v<d>.4s, v<n>.4s, v<m>.4s", 0x4ea0c400},
	{"FMAXNM_S4", "fmaxnm v<d>.4s, v<n>.4s, v<m>.4s", 0x4e20c400},
	{"FMAXNM_D2", "fmaxnm v<d>.2d, v<n>.2d, v<m>.2d", 0x4e60c400},
	{"FCMEQ_D2", "fcmeq v<d>.2d, v<n>.2d, v<m>.2d", 0x4e60e400},
	{"FCMGT_D2", "fcmgt v<d>.2d, v<n>.2d, v<m>.2d", 0x6ee0e400},
	{"FSUB_S4", "fsub v<d>.4s, v<n>.4s, v<m>.4s", 0x4ea0d400},
	{"FSUB_D2", "fsub v<d>.2d, v<n>.2d, v<m>.2d", 0x4ee0d400},
	{"CMGT_S4", "cmgt v<d>.4s, v<n>.4s, v<m>.4s", 0x4ea03400},
	{"SABD_B16", "sabd v<d>.16b, v<n>.16b, v<m>.16b", 0x4e207400},
	{"SDOT_B16", "sdot v<d>.4s, v<n>.16b, v<m>.16b", 0x4e809400},
	{"UDOT_B16", "udot v<d>.4s, v<n>.16b, v<m>.16b", 0x6e809400},

	// These work across lanes.
	{"FADDP_S4", "faddp v<d>.4s, v<n>.4s, v<m>.4s", 0x6e20d400},
	{"FADDP_D2", "faddp d<d>, v<n>.2d", 0x7e70d800},
	{"FMAXNMP_D2", "fmaxnmp v<d>.2d, v<n>.2d, v<m>.2d", 0x6e60c400},
	{"UMINV_S4", "uminv s<d>, v<n>.4s", 0x6eb1a800},

	// The suffix of a conversion is its source. A 2 selects the upper half of the narrower side.
	{"FCVTL_H", "fcvtl v<d>.4s, v<n>.4h", 0x0e217800},
	{"FCVTL2_H", "fcvtl2 v<d>.4s, v<n>.8h", 0x4e217800},
	{"FCVTL_S", "fcvtl v<d>.2d, v<n>.2s", 0x0e617800},
	{"FCVTL2_S", "fcvtl2 v<d>.2d, v<n>.4s", 0x4e617800},
	{"FCVTN_S", "fcvtn v<d>.4h, v<n>.4s", 0x0e216800},
	{"FCVTN2_S", "fcvtn2 v<d>.8h, v<n>.4s", 0x4e216800},
	{"FCVTN_D", "fcvtn v<d>.2s, v<n>.2d", 0x0e616800},
	{"FCVTN2_D", "fcvtn2 v<d>.4s, v<n>.2d", 0x4e616800},
}

// binary reports whether the instruction has two sources.
func (e encoding) binary() bool { return strings.Contains(e.syntax, "<m>") }

// define emits a macro for each instruction.
func (w *writer) define(list []encoding) {
	w.line("\n// These are the NEON instructions that Go's assembler lacks. They take the numbers of")
	w.line("// vector registers in Go's order, with the destination last.")
	for _, e := range list {
		w.line("\n// %s", e.syntax)
		w.line("#define %s(%sn, d) WORD $(%#08x | %s(n)<<5 | (d))", e.macro, pick(e.binary(), "m, ", ""), e.word, pick(e.binary(), "(m)<<16 | ", ""))
	}
}
