package figure

// Symbol returns the label of a model's name, or of a formula in the model language.
func Symbol(name string) string { return name }
