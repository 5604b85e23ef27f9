# Three nodes as on three machines: each has its own network namespace, with its
# switch on its own loopback. The operator sits on the bridge that joins them.
set -x
export OXC_LAB=lab.yaml
cat >lab.yaml <<'END'
grid: {channels: 4}
tls: {dir: pki}
nodes:
  - {name: A, address: "192.0.2.1:7400", switch: &switch {address: "127.0.0.1:9339", plaintext: true}}
  - {name: B, address: "192.0.2.2:7400", switch: *switch}
  - {name: C, address: "192.0.2.3:7400", switch: *switch}
links: [{from: A, to: B}, {from: B, to: C}]
END
oxcctl pki init

mount -t tmpfs run /run
ip link add hub up type bridge
ip address add 192.0.2.100/24 dev hub
host=0
for node in A B C; do
	host=$((host + 1))
	ip netns add $node
	ip link add to$node up master hub type veth peer name eth0 netns $node
	ip -n $node address add 192.0.2.$host/24 dev eth0
	ip -n $node link set eth0 up
	ip -n $node link set lo up
	ip netns exec $node oxcemu device openconfig --listen 127.0.0.1:9339 >switch-$node.json &
	until [ -s switch-$node.json ]; do sleep 0.1; done
	ip netns exec $node oxcd --node $node &
	echo $! >$node.pid
done

await_health() { until oxcctl status | grep -q 'nothing is wrong'; do sleep 0.1; done; }
# switch_has NODE PATTERN reads the switch itself.
switch_has() { ip netns exec "$1" oxcctl device show "$1" | grep -E "$2"; }

await_health
oxcctl connect A C --channel 3 | grep 'A-1 is up'
switch_has A 'client-1 +line-B +3 '
switch_has B 'line-A +line-C +3 '
switch_has C 'line-B +client-1 +3 '

kill -9 "$(cat B.pid)"
oxcctl watch B --kind unreachable --count 1
switch_has B 'line-A +line-C +3 '
ip netns exec B oxcd --node B &
await_health
oxcctl audit

oxcctl disconnect A-1
oxcctl audit
if switch_has B 'line-A +line-C'; then exit 1; fi
