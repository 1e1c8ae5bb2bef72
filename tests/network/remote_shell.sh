#!/usr/bin/env bash
# What mpirun calls in place of ssh: runs a command on one of the hosts of hosts.sh, under a host name of its own.
# usage: remote_shell.sh ADDRESS WORD...
host=${1##*.}
exec ip netns exec "$SPHS_NAMESPACE-$host" unshare --uts bash -c "hostname host$host && ${*:2}"
