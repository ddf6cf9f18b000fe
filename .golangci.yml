version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, unconvert, usetesting, wastedassign]
  exclusions:
    presets: [std-error-handling]
