GO ?= go
SOURCES := go.mod go.sum $(shell find cmd internal -type f)

.PHONY: test-interop test-cluster accuracy demo test lint man clean

streamkit: $(SOURCES)
	CGO_ENABLED=0 $(GO) build -trimpath -o $@ ./cmd/streamkit

demo: streamkit
	./streamkit distinct -f 1 --to table testdata/access.log
	./streamkit topk -k 5 -f 7 --to table testdata/access.log

test:
	$(GO) test $(TESTFLAGS) ./...

test-interop test-cluster: streamkit
	test/$(@:test-%=%).sh

lint:
	@unformatted=$$(gofmt -l .); [ -z "$$unformatted" ] || { echo "run gofmt on: $$unformatted"; exit 1; }
	$(GO) vet ./...
	$(GO) vet -tags purego ./...
	$(GO) run honnef.co/go/tools/cmd/staticcheck@v0.8.2 -tests ./...

man:
	rm -f man/*.1
	$(GO) test ./cmd/streamkit -run TestManPages -count=1 -update

accuracy:
	$(GO) run ./bench/accuracy

clean:
	rm -rf streamkit build dist
