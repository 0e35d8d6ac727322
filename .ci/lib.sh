# What the scripts of this folder share.
# shellcheck shell=bash

cache=${XDG_CACHE_HOME:-$HOME/.cache}/redbee-ci

# apt_install PACKAGE... installs those of Debian's packages that are missing.
apt_install() {
	[[ $(dpkg-query -Wf '${db:Status-Status}\n' "$@" 2>&1 | sort -u) == installed ]] && return
	local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
	((EUID == 0)) || apt=(sudo "${apt[@]}")
	"${apt[@]}" update
	"${apt[@]}" install --no-install-recommends "$@"
}

# conda_install PROGRAM VERSION installs a program from conda-forge, once, and puts it on the PATH.
conda_install() {
	local prefix=$cache/$1-$2
	if [[ ! -x $prefix/bin/$1 ]]; then
		rm -rf "$prefix"
		micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$1=$2"
	fi
	PATH=$prefix/bin:$PATH
}

# go_install PACKAGE VERSION does the same for a Go program.
go_install() {
	local prefix=$cache/${1##*/}-$2
	[[ -x $prefix/${1##*/} ]] || GOBIN=$prefix go install "$1@$2"
	PATH=$prefix:$PATH
}
