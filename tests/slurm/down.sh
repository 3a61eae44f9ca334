#!/bin/bash
# Stops the Slurm that up.sh started in DIR, and no other process. Cancel its jobs first.
# usage: down.sh DIR
set -uo pipefail

for daemon in slurmd-n1 slurmd-n2 slurmctld munged; do
  [[ -s $1/run/$daemon.pid ]] || continue
  pid=$(<"$1/run/$daemon.pid")
  kill "$pid"
  for _ in {1..100}; do
    grep -qs '^State:.[^Z]' "/proc/$pid/status" || break
    sleep 0.1
  done
done
