# docs/development.md says what each target needs.
.PHONY: build docs test lint e2e check vm release

build:
	CGO_ENABLED=0 go build -trimpath ./cmd/redbee

docs:
	WRITE_DOCS=1 go test -count=1 -vet=off -run TestGeneratedDocs ./internal/apidoc ./internal/config ./internal/ops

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
