package share

import (
	"github.com/qrcut/qrcut/internal/files/nametable"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/sys/mem"
)

// GatherTexts returns the texts of all processes, joined in rank order.
func GatherTexts(g group.Group, texts []string) (all []string) {
	if g.Size() == 1 {
		return texts
	}
	var message []byte
	for _, text := range texts {
		message = nametable.Pack(message, text)
	}
	words := make([]int64, (len(message)+7)/8)
	copy(mem.View[byte](words), message)
	lengths, joined := comm.Gather(g, int64(len(message))), mem.View[byte](comm.Gather(g, words...))
	for _, n := range lengths {
		for text := range nametable.Unpack(joined[:n]) {
			all = append(all, string(text))
		}
		joined = joined[(n+7)/8*8:]
	}
	return all
}
