# shellcheck shell=bash disable=SC2034
# The Debian 12 packages that Stroma needs, and a way to install them. To be sourced.

trilinos_packages=(trilinos-all-dev libptscotch-dev libscotch-dev libmumps-dev libopenmpi-dev openmpi-bin libopenblas-dev)
build_packages=(g++ make cmake libboost-dev libeigen3-dev libfmt-dev nlohmann-json3-dev
  libpugixml-dev libyaml-cpp-dev python3-matplotlib python3-dev pybind11-dev)
test_packages=(libgtest-dev python3-pytest python3-mpi4py python3-scipy python3-pandas python3-vtk9 python3-meshio
  gmsh locales)
ci_packages=(clang-format clang-tidy flake8 mypy shellcheck git dpkg-dev file)

install_missing() {
  local package missing=() become=()
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian, so nothing is installed. Stroma needs the likes of: $*" >&2
    return
  fi
  for package in "$@"; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || become=(sudo)
  echo "Installing ${missing[*]}" >&2
  "${become[@]}" apt-get update -qq
  "${become[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}
