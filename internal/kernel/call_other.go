//go:build !amd64

package kernel

import "unsafe"

func callCode(unsafe.Pointer, *float64, *float64, int) { panic("kernel: emitted code needs amd64") }

func processorHas(Backend) bool { return false }
