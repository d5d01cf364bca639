#!/usr/bin/env bash
# Gradescope runs this once, as root, to build its image. The archive holds tapeproof's source as
# tapeproof.tar.gz, because a program built elsewhere may not fit the image's libraries.
set -euo pipefail
cd "${AUTOGRADER:-/autograder}/source"

mkdir -p tapeproof
tar -xzf tapeproof.tar.gz -C tapeproof
cd tapeproof
scripts/install-packages build
make --silent -j"$(nproc)"

# A faulty assignment should fail here, and not at the first submission.
build/tapeproof check ../assignment.tp
