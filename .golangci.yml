version: "2"
linters:
  default: standard
  enable: [misspell, revive, unconvert]
  settings:
    errcheck:
      exclude-functions: # these return the recorded mistake only so that it can be given a hint
        - (*github.com/epidyn/epidyn/internal/syntax.Errors).Add
        - (*github.com/epidyn/epidyn/internal/syntax.Error).Hintf
        - (*github.com/epidyn/epidyn/internal/model.Resolver).Errorf
    misspell:
      ignore-rules: [hopf]
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
