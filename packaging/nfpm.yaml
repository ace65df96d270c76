name: streamkit
version: ${VERSION}
arch: ${ARCH}
section: utils
maintainer: The streamkit maintainers
description: |
  Answers questions about streams of lines, in one pass and small memory
  Samples lines, filters them through Bloom filters, and counts distinct keys,
  frequent keys and recent events. Every estimate comes with its bounds.
contents:
  - {src: "${FOLDER}/streamkit", dst: /usr/bin/streamkit, expand: true}
  - {src: build/stage/man/*, dst: /usr/share/man/man1/}
  - {src: README.md, dst: /usr/share/doc/streamkit/README.md}
  - {src: docs/*, dst: /usr/share/doc/streamkit/docs/}
  - {src: examples/*, dst: /usr/share/doc/streamkit/examples/}
  - {src: build/streamkit.bash, dst: /usr/share/bash-completion/completions/streamkit}
  - {src: build/streamkit.fish, dst: /usr/share/fish/vendor_completions.d/streamkit.fish}
  - {src: build/streamkit.zsh, dst: /usr/share/zsh/vendor-completions/_streamkit, packager: deb}
  - {src: build/streamkit.zsh, dst: /usr/share/zsh/site-functions/_streamkit, packager: rpm}
