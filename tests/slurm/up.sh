#!/bin/bash
# Starts a private Slurm on loopback: two nodes of two CPUs, with all its files in DIR.
# Use it with SLURM_CONF=DIR/slurm.conf, and stop it with down.sh.
# usage: up.sh DIR [CONTROLLER_PORT NODE1_PORT NODE2_PORT]
set -euo pipefail
dir=$(realpath -m "$1")
user=$(id -un)
mkdir -p "$dir"/{state,spool/n1,spool/n2,log,run}
# munged insists on this.
chmod 755 "$dir" "$dir/run" "$dir/log"

[[ -f $dir/munge.key ]] || /usr/sbin/mungekey --create --keyfile "$dir/munge.key"
/usr/sbin/munged --key-file="$dir/munge.key" --socket="$dir/run/munge.sock" \
  --pid-file="$dir/run/munged.pid" --log-file="$dir/log/munged.log" \
  --seed-file="$dir/run/munged.seed"

# It fails once for each time that a test makes this file.
printf '#!/bin/sh\n! rm %q 2>/dev/null\n' "$dir/fail_prolog" >"$dir/prolog"
chmod 755 "$dir/prolog"

export SLURM_CONF=$dir/slurm.conf
cat >"$SLURM_CONF" <<EOF
ClusterName=scratch
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=${2:-26817}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$user
SlurmdUser=$user
AuthType=auth/munge
CredType=cred/munge
AuthInfo=socket=$dir/run/munge.sock,cred_expire=10
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool/%n
SlurmctldPidFile=$dir/run/slurmctld.pid
SlurmdPidFile=$dir/run/slurmd-%n.pid
SlurmctldLogFile=$dir/log/slurmctld.log
SlurmdLogFile=$dir/log/slurmd-%n.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
Prolog=$dir/prolog
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=30
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 Port=${3:-26818} CPUs=2 RealMemory=2000
NodeName=n2 NodeHostname=localhost NodeAddr=127.0.0.1 Port=${4:-26819} CPUs=2 RealMemory=2000
PartitionName=p Nodes=n1,n2 Default=YES MaxTime=INFINITE State=UP
PartitionName=closed Nodes=n1,n2 MaxTime=INFINITE State=DOWN
EOF

/usr/sbin/slurmctld -c -i
/usr/sbin/slurmd -N n1
/usr/sbin/slurmd -N n2
for _ in {1..600}; do
  [[ $(sinfo --noheader --partition p --states idle --format %D:%t) == 2:idle ]] && exit 0
  sleep 0.1
done
echo "The nodes did not come up; see $dir/log" >&2
exit 1
