version: "2"

linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - funlen
    - gocognit
    - godox
    - intrange
    - misspell
    - nolintlint
    - revive
    - unconvert
    - wastedassign
  settings:
    funlen:
      lines: 70
      statements: -1
    gocognit:
      min-complexity: 35
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: error-naming
        - name: error-return
        - name: exported
        - name: indent-error-flow
        - name: package-comments
        - name: receiver-naming
        - name: unreachable-code
        - name: var-naming
  exclusions:
    presets:
      - std-error-handling
    rules:
      - path: _test\.go
        linters: [funlen, gocognit]

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

run:
  allow-parallel-runners: true
