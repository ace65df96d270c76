GO ?= go
PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/^const version = "\(.*\)"/\1/p' cmd/streamkit/main.go)
SOURCES := go.mod go.sum $(shell find cmd internal -type f)
COMPLETIONS := build/streamkit.bash build/streamkit.zsh build/streamkit.fish

.PHONY: demo install uninstall dist test test-interop test-cluster test-arm64 lint man accuracy bench clean

streamkit: $(SOURCES)
	CGO_ENABLED=0 $(GO) build -trimpath -o $@ ./cmd/streamkit

demo: streamkit
	./streamkit distinct -f 1 --to table testdata/access.log
	./streamkit topk -k 5 -f 7 --to table testdata/access.log

build/streamkit.%: streamkit
	mkdir -p build
	./streamkit completion $* >$@

SHARE = $(DESTDIR)$(PREFIX)/share
install: streamkit $(COMPLETIONS)
	install -d "$(DESTDIR)$(PREFIX)/bin" "$(SHARE)/man/man1" "$(SHARE)/bash-completion/completions" \
		"$(SHARE)/zsh/site-functions" "$(SHARE)/fish/vendor_completions.d"
	install -m 755 streamkit "$(DESTDIR)$(PREFIX)/bin"
	install -m 644 man/*.1 "$(SHARE)/man/man1"
	install -m 644 build/streamkit.bash "$(SHARE)/bash-completion/completions/streamkit"
	install -m 644 build/streamkit.zsh "$(SHARE)/zsh/site-functions/_streamkit"
	install -m 644 build/streamkit.fish "$(SHARE)/fish/vendor_completions.d"

uninstall:
	rm -f "$(DESTDIR)$(PREFIX)/bin/streamkit" "$(SHARE)"/man/man1/streamkit*.1 "$(SHARE)/bash-completion/completions/streamkit" \
		"$(SHARE)/zsh/site-functions/_streamkit" "$(SHARE)/fish/vendor_completions.d/streamkit.fish"

dist: $(COMPLETIONS)
	GO=$(GO) VERSION=$(VERSION) packaging/dist.sh

test:
	$(GO) test $(TESTFLAGS) ./...

test-interop test-cluster test-arm64: streamkit
	test/$(@:test-%=%).sh

lint:
	@unformatted=$$(gofmt -l .); [ -z "$$unformatted" ] || { echo "run gofmt on: $$unformatted"; exit 1; }
	$(GO) vet ./...
	$(GO) vet -tags purego ./...
	GOARCH=arm64 GOOS=darwin $(GO) vet ./...
	GOOS=windows $(GO) vet ./...
	$(GO) run honnef.co/go/tools/cmd/staticcheck@v0.8.2 -tests ./...

man:
	rm -f man/*.1
	$(GO) test ./cmd/streamkit -run TestManPages -count=1 -update

accuracy:
	$(GO) run ./bench/accuracy

bench: streamkit
	$(GO) run ./bench/speed -corpus build/corpus

clean:
	rm -rf streamkit build dist
