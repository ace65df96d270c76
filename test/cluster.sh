#!/usr/bin/env bash
# Runs the examples for many machines against a real sshd and a one-node Slurm, with throwaway keys. The
# servers live in a network namespace of their own, which has only loopback. That, and Slurm, need root.
set -euo pipefail
. test/common.sh
if [ "${1-}" != inside ]; then
	[ "$(id -u)" = 0 ] || { echo "run this as root" >&2; exit 2; }
	need openssh-server openssh-client parallel munge slurmctld slurmd slurm-client iproute2
	unshare --net --uts --mount "$0" inside
	exit
fi
ip link set lo up
ip address add 127.0.0.2/8 dev lo # Slurm resolves no name while 127.0.0.1 is the only address
hostname localhost
mount -t tmpfs tmpfs /run
mkdir /run/sshd
cd "$work"

for i in 1 2 3; do
	mkdir machine$i
	awk -v i=$i 'BEGIN { srand(i); for (n = 0; n < 100000; n++) print int(rand() * 90000), int(rand() ^ 4 * 50) }' >machine$i/log
done
want_distinct=$(streamkit distinct -f 1 -o - machine*/log | cksum)
want_topk=$(streamkit topk -f 2 machine*/log)

# Each loopback address stands for a machine, with its own log in its own folder.
ssh-keygen -q -t ed25519 -N '' -f host_key
ssh-keygen -q -t ed25519 -N '' -f user_key
cat >sshd_config <<END
Port 2222
$(for i in 1 2 3; do echo ListenAddress 127.0.0.$i; done)
HostKey $work/host_key
AuthorizedKeysFile $work/user_key.pub
PidFile none
StrictModes no
PasswordAuthentication no
SetEnv PATH=$PATH
ForceCommand set -- \$SSH_CONNECTION; cd $work/machine\${3##*.} && PATH=$root:\$PATH && eval "\$SSH_ORIGINAL_COMMAND"
END
echo "* $(cat host_key.pub)" >known_hosts
printf '%s\n' 'Port 2222' "IdentityFile $work/user_key" 'IdentitiesOnly yes' "UserKnownHostsFile $work/known_hosts" 'BatchMode yes' >ssh_config
serve /usr/sbin/sshd -D -e -f "$work/sshd_config"
export PARALLEL_SSH="ssh -F $work/ssh_config" PARALLEL_HOME=$work
await $PARALLEL_SSH 127.0.0.1 true
printf '127.0.0.%s\n' 1 2 3 >hosts
same 'distinct over ssh equals one pass' "$("$root/examples/parallel-ssh.sh" hosts distinct -f 1 log | cksum)" "$want_distinct"
same 'topk over ssh equals one pass' "$("$root/examples/parallel-ssh.sh" hosts topk -f 2 --where '1 >= 0' log | streamkit show)" "$want_topk"
mv machine2/log away
same 'a machine that fails leaves no answer' "$("$root/examples/parallel-ssh.sh" hosts distinct log 2>/dev/null || echo failed)" failed
mv away machine2/log

chmod 755 "$work"
mkdir spool
mungekey --create --keyfile "$work/munge.key"
serve munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge" --pid-file="$work/munge.pid" --seed-file="$work/munge.seed"
await munge --socket="$work/munge" --no-input
export SLURM_CONF=$work/slurm.conf
cat >slurm.conf <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
AuthInfo=socket=$work/munge
SlurmUser=root
StateSaveLocation=$work/spool
SlurmdSpoolDir=$work/spool/node
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=localhost NodeAddr=127.0.0.1 CPUs=1
PartitionName=all Nodes=localhost Default=YES
END
serve slurmctld -D
serve slurmd -D -N localhost
is_idle() { [ "$(sinfo -h -o %T)" = idle ]; }
await is_idle
ls "$work"/machine*/log >shards
same 'distinct in a job array equals one pass' "$("$root/examples/slurm-array.sh" shards distinct -f 1 | cksum)" "$want_distinct"
same 'topk in a job array equals one pass' "$("$root/examples/slurm-array.sh" shards topk -f 2 | streamkit show)" "$want_topk"
echo "$work/absent" >>shards
same 'a task that fails leaves no answer' "$("$root/examples/slurm-array.sh" shards distinct 2>/dev/null || echo failed)" failed
echo "$passed passed, 0 failed"
