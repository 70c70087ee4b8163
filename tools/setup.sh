# shellcheck shell=bash
# Sourced by the scripts beside it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Installs those of the given Debian packages that are missing.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed. tools/packages.txt lists what is needed." >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status} ' "$package" 2>/dev/null) =~ (^| )installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "There is no sudo here. As root, run: apt-get install ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}"
  # One unreachable source need not stop the rest; the install fails if it matters.
  "${as_root[@]}" apt-get update -qq || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Installs the packages of a list in tools/.
install_list() {
  local packages
  mapfile -t packages < <(grep -Ev '^(#|$)' "$root/tools/$1")
  install_packages "${packages[@]}"
}

# Installs the packages and builds one CMake target into build/.
set_up_and_build() {
  install_list packages.txt
  cmake -S "$root" --preset release --log-level=WARNING \
    ${CUPOLA_WERROR:+-DCUPOLA_WERROR="$CUPOLA_WERROR"} >/dev/null
  cmake --build "$root/build" --target "$1"
}
