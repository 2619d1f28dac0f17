# shellcheck shell=bash disable=SC2034
# The Debian 12 packages that Stroma needs, a way to install them, and the room for a build. To be sourced.

trilinos_packages=(trilinos-all-dev libptscotch-dev libscotch-dev libmumps-dev libopenmpi-dev openmpi-bin libopenblas-dev)
build_packages=(g++ make cmake libboost-dev libeigen3-dev libfmt-dev nlohmann-json3-dev
  libpugixml-dev libyaml-cpp-dev python3-matplotlib python3-dev pybind11-dev)
test_packages=(libgtest-dev python3-pytest python3-mpi4py python3-scipy python3-pandas python3-vtk9 python3-meshio
  gmsh locales)
ci_packages=(clang-format clang-tidy flake8 mypy shellcheck git dpkg-dev file python3-venv python3-wheel-whl)

# The number of compilers, each of 1.5 GB, that this machine has room for.
default_jobs() {
  local cores memory
  cores=$(getconf _NPROCESSORS_ONLN)
  memory=$(awk '/MemAvailable/ { print int($2 / 1500000) }' /proc/meminfo 2>/dev/null || true)
  memory=${memory:-$cores}
  echo $((memory < 1 ? 1 : memory < cores ? memory : cores))
}

missing_among() {
  local package missing=()
  for package in "$@"; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  echo "${missing[*]}"
}

install_missing() {
  local missing become=()
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian, so nothing is installed. Stroma needs the likes of: $*" >&2
    return
  fi
  read -ra missing < <(missing_among "$@")
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || become=(sudo)
  echo "Installing ${missing[*]}" >&2
  "${become[@]}" apt-get update -qq
  "${become[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}
