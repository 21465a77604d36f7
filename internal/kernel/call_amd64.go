package kernel

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// callCode enters emitted code.
//
//go:noescape
func callCode(entry unsafe.Pointer, frame, pool *float64, steps int)

// processorHas also asks whether the operating system saves the registers.
func processorHas(b Backend) bool {
	avx2 := cpu.X86.HasAVX2 && cpu.X86.HasFMA
	return avx2 && (b == AVX2 || (cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ))
}
