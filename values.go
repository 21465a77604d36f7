package epidyn

// Complex is a complex number.
type Complex struct {
	Re float64 `json:"re"`
	Im float64 `json:"im"`
}

func (m *Model) stateMap(state []float64) map[string]float64 {
	named := make(map[string]float64, len(state))
	for i, value := range state {
		named[m.core.States[i].Name] = value
	}
	return named
}

func complexes(values []complex128) []Complex {
	list := make([]Complex, len(values))
	for i, value := range values {
		list[i] = Complex{real(value), imag(value)}
	}
	return list
}
