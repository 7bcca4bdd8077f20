# `make run` and `make test` install what is missing first.
export PATH := $(PATH):$(HOME)/.cargo/bin:$(CURDIR)/target/tools/bin

NPM_BIN := target/tools/node_modules/.bin

.PHONY: run build install test lint soak fuzz bench dist dist-test system-test

run: build
	@scripts/run.sh

build:
	@scripts/packages.sh build
	cargo build --release --locked

install:
	@scripts/packages.sh build
	cargo install --path . --locked

test: lint
	cargo test --locked

lint:
	@scripts/test-tools.sh
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	shellcheck .ci/run scripts/*.sh tests/system/*.sh
	NODE_PATH=target/tools/node_modules $(NPM_BIN)/eslint -c tests/tools/eslint.config.cjs assets hooks tests/tools
	$(NPM_BIN)/tsc --noEmit --strict --allowJs --checkJs --target es2022 --module es2022 --lib es2022,dom,dom.iterable assets/app.js
	$(NPM_BIN)/tsc --noEmit --strict --allowJs --checkJs --target es2022 --lib es2022,webworker assets/sw.js
	$(NPM_BIN)/tsc --noEmit --strict --allowJs --checkJs --target es2022 --module es2022 --moduleResolution bundler --lib es2022 --typeRoots target/tools/node_modules/@types --types node --skipLibCheck hooks/opencode/hailer.js
	target/tools/python/bin/ruff check --no-cache .
	target/tools/python/bin/ruff format --no-cache --check $$(git ls-files '*.py')
	target/tools/python/bin/mypy --strict --cache-dir target/tools/mypy $$(git ls-files '*.py')

soak:
	@scripts/test-tools.sh
	HAILER_SOAK_SESSIONS=10 HAILER_SOAK_STEPS=200 HAILER_SOAK_REQUESTS=2000 HAILER_SOAK_HOOKS=10000 HAILER_TEST_PATIENCE=240 cargo test --locked --test it soak -- --nocapture --test-threads=1

fuzz:
	@scripts/packages.sh build
	scripts/fuzz.sh

bench:
	@scripts/test-tools.sh
	@scripts/test-model.sh --bench
	cargo bench --locked --bench speed --bench large --bench fleet
	target/tools/python/bin/python benches/voice.py target/release/hailer

dist:
	@scripts/packages.sh dist
	scripts/dist.sh

dist-test: dist
	@scripts/test-tools.sh
	@scripts/packages.sh dist-test
	scripts/dist-test.sh

system-test: dist
	@scripts/packages.sh system-test
	scripts/system-test.sh
