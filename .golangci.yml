version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, unconvert, usetesting]
  exclusions:
    presets: [std-error-handling]
  settings:
    staticcheck:
      checks: [all, -QF1003] # a chain of two ifs needs no switch
