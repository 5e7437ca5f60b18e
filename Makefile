GO      ?= go
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
BUILD    = CGO_ENABLED=0 $(GO) build -trimpath -ldflags '-s -w -X github.com/lightloom/lightloom/internal/cli.version=$(VERSION)'
# The race detector needs a C compiler.
RACE     = $(if $(filter 1,$(shell $(GO) env CGO_ENABLED)),-race)
LINT     = .tools/golangci-lint
# The property tests draw from this seed; with 0, each run draws anew.
SEED    ?= 1
SEEDS   ?= 2000
FUZZ    ?= 30s

.PHONY: build demo test lint seeds fuzz dist clean

build: ## occ, pce, nms and lab, in bin/
	$(BUILD) -o bin/ ./cmd/...

demo: build ## a lightpath on a ring of three nodes, from start to teardown
	@bin/lab demo

test: ## every test; one that needs root or an outside tool says so and skips
	RAPID_SEED=$(SEED) $(GO) test $(RACE) -timeout 15m ./...

lint: $(LINT) ## golangci-lint, with the import rules
	$(LINT) run ./...

$(LINT):
	GOBIN=$(CURDIR)/.tools $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

seeds: ## the simulator's random tests, on SEEDS seeds
	$(GO) test -timeout 0 ./internal/sim -seeds $(SEEDS)

fuzz: ## each fuzz target, for FUZZ
	@set -e; for package in $$($(GO) list ./...); do \
		for target in $$($(GO) test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			$(GO) test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZ) $$package; \
		done; \
	done

ARCHES ?= amd64 arm64
DIST   ?= dist

dist: ## static archives for Linux, in dist/
	@set -e; for arch in $(ARCHES); do \
		name=lightloom-$(VERSION)-linux-$$arch; \
		rm -rf $(DIST)/$$name; mkdir -p $(DIST)/$$name/labs; \
		GOOS=linux GOARCH=$$arch $(BUILD) -o $(DIST)/$$name/ ./cmd/...; \
		cp -R $(wildcard README.md LICENSE) docs examples $(DIST)/$$name/; cp -R labs/*.yaml labs/containerlab $(DIST)/$$name/labs/; \
		tar -C $(DIST) -czf $(DIST)/$$name.tar.gz $$name; rm -rf $(DIST)/$$name; \
		echo $(DIST)/$$name.tar.gz; \
	done

clean:
	rm -rf bin dist

IMAGE        ?= lightloom
CONTAINERLAB ?= $(CURDIR)/.tools/containerlab

.PHONY: image test-containerlab test-swarm test-dist

image: build ## the container image, from bin/, with nothing pulled
	docker build --target local -f Dockerfile -t $(IMAGE) bin

test-containerlab: $(CONTAINERLAB) ## two rings under the real containerlab; needs root
	CONTAINERLAB=$(CONTAINERLAB) $(GO) test -count 1 -v -tags containerlab -run Containerlab ./test/containers

$(CURDIR)/.tools/containerlab:
	GOBIN=$(@D) $(GO) install github.com/srl-labs/containerlab@v0.81.0

test-swarm: ## a ring as a stack; makes this engine a swarm for the while, unless it is in one
	$(GO) test -count 1 -v -tags swarm -run Swarm ./test/containers

test-dist: ## the archives of every architecture
	$(GO) test -count 1 -v -timeout 20m -run Archives ./test/containers -arches '$(ARCHES)'
