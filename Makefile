# Each target installs the Debian packages that it lacks, and then calls CMake. See docs/building.md.
#
#   make           the libraries, the examples and build/bin/hall-mhd
#   make run       a small case on an Exodus mesh
#   make test      the tests; PRESET=sanitize runs them under the sanitizers
#   make lint      the formatter's check and the linters
#   make bench     hall-mhd beside FEniCSx and beside a spectral code
#   make conda     hall-mhd and its plots with conda-forge's current fmt, CLI11 and NumPy; needs micromamba
#   make package   a .deb in build-portable/
#   make clean     removes the builds, and keeps results/

PRESET ?= default
CMAKE_ARGS ?=
JOBS ?= $(shell cmake/count-jobs)
PYTHON ?= /usr/bin/python3
INSTALL_PACKAGES ?= cmake/install-packages

BUILD = $(if $(filter default,$(PRESET)),build,build-$(PRESET))
FOLDERS = mesh forms operators timeint physics apps tests cmake docs
CXX_FILES = $(shell find $(FOLDERS) -name '*.cpp' -o -name '*.hpp')
PYTHON_FILES = $(shell find $(FOLDERS) -name '*.py') apps/driver/plots/cartan-plot apps/hall_mhd/hall-mhd-plot

# $(call configure,PURPOSES) also installs the packages for those purposes.
define configure
@$(INSTALL_PACKAGES) run libraries build $(1)
cmake --preset $(PRESET) --log-level=WARNING $(CMAKE_ARGS)
endef

.PHONY: all run test lint bench conda package clean
.NOTPARALLEL:

all:
	$(call configure)
	cmake --build $(BUILD) -j $(JOBS) --target apps/all

run: all
	$(BUILD)/bin/hall-mhd run apps/hall_mhd/cases/cylinder.toml --output results/make-run --overwrite

test:
	$(call configure,test)
	cmake --build $(BUILD) -j $(JOBS)
	ctest --preset $(PRESET) -j $(JOBS)

lint:
	$(call configure,lint)
	@echo clang-format; clang-format --dry-run --Werror $(CXX_FILES)
	$(PYTHON) -m flake8 $(PYTHON_FILES)
	$(PYTHON) -m mypy $(filter-out tests/%,$(PYTHON_FILES))
	run-clang-tidy -p $(BUILD) -j $(JOBS) -quiet -extra-arg=-Wno-error

bench: all
	@$(INSTALL_PACKAGES) bench
	$(PYTHON) apps/benchmarks/compare.py
	$(PYTHON) apps/benchmarks/accuracy.py

# Two environments, so that the netCDF of the Python one cannot hide the system's from the compiler.
CONDA = $(CURDIR)/build-conda
CONDA_CREATE = micromamba create --yes --quiet --override-channels --channel conda-forge --prefix
conda:
	@$(INSTALL_PACKAGES) run libraries build
	$(CONDA_CREATE) $(CONDA)/cxx fmt cli11
	$(CONDA_CREATE) $(CONDA)/python python numpy matplotlib-base netcdf4
	cmake --preset default -B $(CONDA) --log-level=WARNING -DCARTAN_BUILD_TESTS=OFF $(CMAKE_ARGS) \
	  -Dfmt_DIR=$(CONDA)/cxx/lib/cmake/fmt -DCLI11_DIR=$(CONDA)/cxx/share/cmake/CLI11
	cmake --build $(CONDA) -j $(JOBS) --target hall-mhd
	$(CONDA)/bin/hall-mhd run apps/hall_mhd/cases/gem.toml --set time.end=1 --output $(CONDA)/gem --overwrite
	for options in "" --reconnection "--spectrum --profile" "--animate --field-lines"; do \
	  CARTAN_PLOT_RELAUNCHED=1 $(CONDA)/python/bin/python $(CONDA)/bin/hall-mhd-plot $(CONDA)/gem $$options || exit 1; \
	done

package: override PRESET = portable
package:
	$(call configure,package)
	cmake --build $(BUILD) -j $(JOBS) --target apps/all
	cpack --config $(BUILD)/CPackConfig.cmake -B $(BUILD)

clean:
	rm -rf build build-conda build-portable build-sanitize .mypy_cache
