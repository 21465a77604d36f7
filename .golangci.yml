version: "2"
linters:
  default: standard
  enable: [misspell, revive, unconvert]
  settings:
    misspell:
      ignore-rules: [hopf]
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
