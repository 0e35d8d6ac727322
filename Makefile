# docs/development.md says what each target needs.
.PHONY: build test lint e2e check vm release

build:
	CGO_ENABLED=0 go build -trimpath ./cmd/redbee

test:
	go test ./...

lint:
	.ci/lint
	.ci/apidiff

e2e:
	.ci/e2e

check:
	.ci/run

vm:
	.ci/vm

release:
	scripts/release $(VERSION)
