version: "2"

run:
  build-tags: [e2e, vm]

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - durationcheck
    - errorlint
    - gochecknoinits
    - gocritic
    - intrange
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    revive:
      enable-default-rules: true
      rules:
        # `for range ch {}` is how a channel is drained. staticcheck finds empty branches.
        - {name: empty-block, disabled: true}
        - {name: atomic}
        - {name: bool-literal-in-expr}
        - {name: constant-logical-expr}
        - {name: duplicated-imports}
        - {name: range-val-address}
        - {name: string-of-int}
        - {name: unconditional-recursion}
        - {name: useless-break}
        - {name: waitgroup-by-value}
  exclusions:
    presets: [std-error-handling]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable: [gofmt]
