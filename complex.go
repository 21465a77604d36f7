package epidyn

// Complex is a complex number, such as an eigenvalue.
type Complex struct {
	Re float64 `json:"re"`
	Im float64 `json:"im"`
}

func complexValues(values []complex128) []Complex {
	converted := make([]Complex, len(values))
	for i, z := range values {
		converted[i] = Complex{real(z), imag(z)}
	}
	return converted
}
