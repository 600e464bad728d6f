#!/usr/bin/env bash
# Compares the exported API with that of each release, natively and for js/wasm, where wgsl has most of its own.
# Usage: api.sh APIDIFF COMMIT...
set -euo pipefail
apidiff="$(realpath "$1")"
shift
work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT
# With this, the packages that a release shares with the present code are compiled once.
export GOFLAGS="${GOFLAGS:-} -trimpath"

# No program can name an internal package, but apidiff takes its path for part of a type.
# So a release's packages are first moved to where they are now, and keep their names.
moved=(internal/field:internal/randomfield internal/filling:internal/fill internal/learning/evidence:internal/fill/evidence)

unpack() {
	if ! git cat-file -e "$release^{commit}" 2>/dev/null; then
		echo "The history does not reach release $release. In a shallow clone, run: git fetch --unshallow" >&2
		exit 1
	fi
	mkdir "$work/$release"
	git archive "$release" | tar -x -C "$work/$release"
	for move in "${moved[@]}"; do
		local from="${move%:*}" to="${move#*:}"
		if [[ -d "$work/$release/$from" ]]; then
			mv "$work/$release/$from" "$work/$release/$to"
			find "$work/$release" -name '*.go' -exec perl -pi -e "s|\"sda/$from\"|\"sda/$to\"|" {} +
		fi
	done
}

# compare runs apidiff on a module or a package. It exits with 0 whatever it finds, so its output decides.
# The programs under cmd/tools are the project's own: nobody can import them, and none is shipped.
compare() {
	local platform="$1" changes
	shift
	local present="$work/present-${platform//\//-}-$(basename "${@: -1}")"
	[[ -f "$present" ]] || "$apidiff" -w "$present" "$@"
	(cd "$work/$release" && "$apidiff" -w "$work/api" "$@")
	changes="$("$apidiff" -incompatible "${@:1:$#-1}" "$work/api" "$present" 2>&1 | { grep -vE '^Ignoring internal package|^- package sda/cmd/tools/[a-z]+: removed$' || true; })"
	if [[ -n "$changes" ]]; then
		printf 'Incompatible with release %s (%s):\n%s\n' "$release" "$platform" "$changes" >&2
		exit 1
	fi
}

for release in "$@"; do
	unpack
	compare native -m sda
	for package in sda/wgsl sda/app; do
		GOOS=js GOARCH=wasm compare js/wasm "$package"
	done
	echo "The exported API is compatible with release $release."
done
