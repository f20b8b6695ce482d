version: "2"

linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - exhaustive
    - funlen
    - gochecksumtype
    - gocognit
    - godox
    - intrange
    - misspell
    - nolintlint
    - revive
    - unconvert
    - wastedassign
  settings:
    depguard:
      rules:
        # The layers of docs/architecture.md. Tests may reach up, for generators and dense answers.
        base:
          files: ["**/internal/base/**", "**/format/**", "!$test"]
          deny:
            - pkg: github.com/sddkit/sddkit/internal/files/
            - pkg: github.com/sddkit/sddkit/internal/stages/
            - pkg: github.com/sddkit/sddkit/internal/system/
            - pkg: github.com/sddkit/sddkit/internal/solve/
            - pkg: github.com/sddkit/sddkit/internal/analysis/
            - pkg: github.com/sddkit/sddkit/internal/ranks/
            - pkg: github.com/sddkit/sddkit/internal/command/
        files:
          files: ["**/internal/files/**", "!$test"]
          deny:
            - pkg: github.com/sddkit/sddkit/internal/stages/
            - pkg: github.com/sddkit/sddkit/internal/system/
            - pkg: github.com/sddkit/sddkit/internal/solve/
            - pkg: github.com/sddkit/sddkit/internal/analysis/
            - pkg: github.com/sddkit/sddkit/internal/ranks/
            - pkg: github.com/sddkit/sddkit/internal/command/
        stages:
          files: ["**/internal/stages/**", "!$test"]
          deny:
            - pkg: github.com/sddkit/sddkit/internal/files/
            - pkg: github.com/sddkit/sddkit/internal/system/
            - pkg: github.com/sddkit/sddkit/internal/solve/
            - pkg: github.com/sddkit/sddkit/internal/analysis/
            - pkg: github.com/sddkit/sddkit/internal/ranks/
            - pkg: github.com/sddkit/sddkit/internal/command/
        system:
          files: ["**/internal/system/**", "!$test"]
          deny:
            - pkg: github.com/sddkit/sddkit/internal/files/
            - pkg: github.com/sddkit/sddkit/internal/stages/
            - pkg: github.com/sddkit/sddkit/internal/solve/
            - pkg: github.com/sddkit/sddkit/internal/analysis/
            - pkg: github.com/sddkit/sddkit/internal/ranks/
            - pkg: github.com/sddkit/sddkit/internal/command/
        solve:
          files: ["**/internal/solve/**", "**/solver/*.go", "!$test"]
          deny:
            - pkg: github.com/sddkit/sddkit/internal/analysis/
            - pkg: github.com/sddkit/sddkit/internal/ranks/
            - pkg: github.com/sddkit/sddkit/internal/command/
        analysis:
          files: ["**/internal/analysis/**", "!**/internal/analysis/fixtures/**", "!$test"]
          deny:
            - pkg: github.com/sddkit/sddkit/internal/files/
            - pkg: github.com/sddkit/sddkit/internal/ranks/
            - pkg: github.com/sddkit/sddkit/internal/command/
        ranks:
          files: ["**/internal/ranks/**", "!$test"]
          deny:
            - pkg: github.com/sddkit/sddkit/internal/analysis/
            - pkg: github.com/sddkit/sddkit/internal/command/
        process:
          files: ["!**/internal/command/cli/**", "!**/internal/command/heap/**", "!**/capi/**"]
          deny:
            - pkg: github.com/sddkit/sddkit/internal/command/heap
              desc: it changes the whole process, so take the host that is handed in
    exhaustive:
      default-signifies-exhaustive: true
    gochecksumtype:
      default-signifies-exhaustive: false
    funlen:
      lines: 70
      statements: -1
    gocognit:
      min-complexity: 35
    nolintlint:
      require-explanation: true
      require-specific: true
    staticcheck:
      # The usual ones, but for De Morgan's law, which does not hold for comparisons with NaN.
      checks: [all, -QF1001, -ST1000, -ST1003, -ST1016, -ST1020, -ST1021, -ST1022]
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
