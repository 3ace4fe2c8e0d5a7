# SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause
"""The commands, what they refuse, and what they leave behind."""

import json
import re
import signal
import socket

import pytest

from daemons import PLAIN_SEAM6, ROOT, SEAM6, Seam6
from home import FAR, PROXY
from lab import HAS_TCX, KERNEL, NOBODY, PATIENCE, on_core, wait_for
from wire import Receiver, Stream

PORTS = ("up0", "eth0", "eth1")


@pytest.fixture
def box(auto_lab):
    node = auto_lab.node("box")
    for port in PORTS:
        auto_lab.cable(node, port, node, f"{port}-end")
    # The kernel notes a carrier late, which would change a snapshot.
    wait_for(lambda: not [link for link in node.query("link show")
                          if "NO-CARRIER" in link["flags"]])
    return node


def snapshot(node):
    links = [(link["ifname"], link["flags"], link["promiscuity"],
              link.get("xdp"), node.hooks(link["ifname"]))
             for link in node.query("-details link show")]
    return links, [node.run(command).stdout for command in (
        "tc qdisc show", "tc filter show dev eth0 ingress",
        "tc filter show dev eth0 egress", "ethtool -k eth0",
        "sysctl net.ipv6.conf")]


def refusal(node, command, status=1):
    before = snapshot(node)
    done = node.run(command, check=False)
    assert (done.returncode, done.stdout) == (status, "")
    assert done.stderr.count("\n") == 1, done.stderr
    assert snapshot(node) == before
    return done.stderr


def test_run_without_a_file(auto_home):
    home = auto_home.advertise()
    Seam6(home.box, arguments="-u up0 -d eth0 -d eth1".split())
    assert home.far.pings(home.a.address())


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_it_leaves_the_box_as_found(home, stop):
    home.box.ip("link set eth1 allmulticast on")
    home.box.run("tc qdisc add dev up0 clsact")
    home.box.link_local("eth1")
    before = snapshot(home.box)
    home.start()
    for port in PORTS:
        [link] = home.box.query(f"-details link show {port}")
        assert "ALLMULTI" in link["flags"]
    home.seam6.process.send_signal(stop)
    assert home.seam6.process.wait(PATIENCE) == 0
    assert snapshot(home.box) == before


@pytest.mark.skipif(not HAS_TCX, reason="the kernel has no tcx")
def test_it_moves_between_tcx_and_clsact(auto_home):
    home = auto_home
    for port in PORTS:
        home.box.link_local(port)
    before = snapshot(home.box)
    home.ready(settings="tcx = no")
    receiver, stream = Receiver(home.far), Stream(home.a, FAR, rate=1000)
    for tcx, hook in ("yes", "tcx"), ("no", "clsact"), ("yes", "tcx"):
        home.seam6.reload(PROXY, f"tcx = {tcx}")
        assert home.box.hooks("eth0") == {hook}
    for tcx, hook in ("no", "clsact"), ("yes", "tcx"), ("yes", "tcx"):
        home.seam6.kill()
        home.start(settings=f"tcx = {tcx}")
        assert home.box.hooks("eth0") == {hook}
    stream.assert_all_arrive(receiver)

    home.box.run("tc filter add dev eth0 ingress prio 1 u32 match u32 0 0")
    wait_for(lambda: "set tcx = no" in home.seam6.log())
    home.box.run("tc filter del dev eth0 ingress prio 1")
    home.seam6.kill()
    home.seam6.cli("detach")
    assert snapshot(home.box)[0] == before[0]
    assert "clsact" not in home.box.run("tc qdisc").stdout


def test_other_filters_see_what_is_not_ours_and_stay(auto_home):
    home = auto_home.ready()
    home.box.run("tc qdisc replace dev eth0 clsact")
    home.box.run("tc filter add dev eth0 ingress prio 10 protocol ip "
                 "u32 match u32 0 0 action mirred egress redirect dev eth1")
    home.a.ip("address add 192.0.2.2/24 dev eth",
              f"neighbor add 192.0.2.3 lladdr {home.b.mac()} dev eth")
    home.b.ip("address add 192.0.2.3/24 dev eth")
    listener = home.b.socket(family=socket.AF_INET)
    listener.bind(("", 9))
    for _ in "running", "stopped":
        home.a.socket(family=socket.AF_INET).sendto(b"hi", ("192.0.2.3", 9))
        assert listener.recv(9) == b"hi"
        home.seam6.stop()


@pytest.mark.parametrize("cure", ["detach", "run"])
def test_what_a_dead_controller_left_can_be_undone(home, cure):
    home.box.link_local("eth1")
    before = snapshot(home.box)
    home.ready().seam6.kill()
    assert home.a.pings(FAR)
    if cure == "detach":
        home.seam6.cli("detach")
    else:
        again = Seam6(home.box, "[proxy]\nupstream = up0\ndownstream = eth0")
        again.wait_forwarding()
        assert home.a.pings(FAR)
        again.stop()
    assert snapshot(home.box)[0] == before[0]
    assert snapshot(home.box)[1][:4] == before[1][:4]


def test_keep_forwarding(home):
    home.ready(settings="keep-forwarding = yes").seam6.stop()
    assert home.a.pings(FAR)


def test_a_second_controller_is_refused(auto_home):
    seam6 = auto_home.start().seam6
    for command in ["run", "-c", seam6.config], ["detach"]:
        assert f"seam6 (pid {seam6.process.pid})" in refusal(
            auto_home.box, [SEAM6, *command])


def test_without_root(box, public):
    assert "sudo" in refusal(
        box, [*NOBODY, f"{public}/seam6", "run", "-c", f"{public}/conf"])
    done = box.run([*NOBODY, f"{public}/seam6", "check", "-c",
                    f"{public}/conf"])
    assert "eth0: tc, since it is a virtual device" in done.stdout
    assert not done.stderr


def test_a_kernel_that_refuses_bpf(box):
    """As it does to the root of a user namespace."""
    assert "does not permit BPF" in refusal(
        box, ["unshare", "-Urn", SEAM6, "run", "-u", "up0", "-d", "eth0"])


def test_a_start_that_signals_keep_interrupting(box):
    """As cpulimit's do. On one CPU, the verifier cannot outrun the sender.

    The signals would hang LeakSanitizer, which stops the process at its exit.
    """
    log = box.lab.file("seam6.log")
    box.lab.keep(on_core(-1))  # the first
    process = box.spawn([PLAIN_SEAM6, "run", "-u", "up0", "-d", "eth0"], log)

    def interrupt():
        process.send_signal(signal.SIGSTOP)
        process.send_signal(signal.SIGCONT)
        return process.poll() is not None or "running" in log.read_text()

    wait_for(interrupt, pause=0.001)
    if "running" in log.read_text():
        assert KERNEL > (6, 18)  # the verifier of 7.3 goes on regardless
    else:
        assert "signals kept interrupting" in log.read_text()
        assert process.wait(PATIENCE) == 1


@pytest.mark.parametrize("prepare, port, words", [
    ("true", "lo", "name an Ethernet"),
    ("ip link add br0 type bridge; ip link set eth1 master br0", "eth1",
     "name br0 instead"),
    ("tc qdisc add dev eth1 ingress", "eth1", "clsact"),
    ("tc qdisc add dev eth1 clsact;"
     "tc filter add dev eth1 ingress prio 6 u32 match u32 0 0", "eth1",
     "priority 6"),
])
def test_an_unusable_interface(box, prepare, port, words):
    box.run(["sh", "-ec", prepare])
    config = box.lab.file("conf", "[global]\ntcx = no\n[proxy]\n"
                          f"upstream = up0\ndownstream = eth0 {port}")
    assert words in refusal(box, [SEAM6, "run", "-c", config])


def test_xdp_fails_loudly(box):
    box.ip("link add br0 type bridge")
    config = box.lab.file("conf", "[global]\ndatapath = xdp\n[proxy]\n"
                          "upstream = eth0\ndownstream = br0")
    message = refusal(box, [SEAM6, "run", "-c", config])
    assert "br0" in message and "datapath = auto" in message


@pytest.mark.parametrize("command", ["run", "check"])
def test_a_bad_file(box, command):
    config = box.lab.file("conf", PROXY + "hold-dwn = 5m\n")
    assert refusal(box, [SEAM6, command, "-c", config]) == (
        f"seam6: error: {config}:4: hold-dwn = 5m: unknown key; "
        'did you mean "hold-down"?\n')
    assert "No such file" in refusal(box, [SEAM6, command, "-c", "/no/file"])
    assert "larger than" in refusal(box, [SEAM6, command, "-c", "/dev/zero"])


@pytest.mark.parametrize("text, words", [
    ("[vlanhello]\naging-time = 60s", "[vlanhello] has no effect"),
    ("[mld]\nversion = 1", "[mld] has no effect"),
    ("[pim]\nmax-rps = 5", "[pim] has no effect"),
    ("[interface eth0]\nversion = 1", "eth0 has no job"),
    ("[interface eth0]\nmld = yes\ndr-priority = 5", "eth0 runs no PIM"),
    ("[interface eth0]\nvlanhello = yes\nversion = 1", "eth0 runs no MLD"),
    ("[interface eth0]\nvlanhello = yes\nscope-boundary = 5", "no multicast"),
    ("[interface eth0]\npim = yes\n[pim]\nembedded-rp-allow = ff0e::/16",
     "ff0e::/16 matches no group")])
def test_no_key_is_ignored_in_silence(box, text, words):
    config = box.lab.file("conf", text)
    assert words in box.run([SEAM6, "check", "-c", config]).stderr


@pytest.mark.parametrize("line, words", [
    ("hello-interval = 1s", "a section [pim] or [vlanhello]"),
    ("ra_guard = yes", '"ra-guard" in [proxy NAME]')])
def test_a_key_of_another_section(box, line, words):
    config = box.lab.file("conf", "[interface eth0]\n" + line)
    assert words in refusal(box, [SEAM6, "check", "-c", config])


@pytest.mark.parametrize("arguments", [
    "frob", "run -u up0", "run -d eth0", "run -u up0 -d up0", "run -x",
    "run -u up0 -d eth0 -c file", "run -u", "show frob", "show ports more",
    "check --json", "monitor now", "run -u a -u b -d c"])
def test_wrong_usage(box, arguments):
    assert "--help" in refusal(box, [SEAM6, *arguments.split()], 2)


def test_help_and_version(box):
    usage = box.run([SEAM6, "--help"]).stdout
    commands = re.findall(r"^  (\w+) ", usage, re.M)
    assert {"run", "check", "show", "monitor"} <= set(commands)
    for command in commands:
        assert box.run([SEAM6, command, "--help"]).stdout.startswith(
            f"usage: seam6 {command}")
    assert re.match(r"seam6 [\d.]+$", box.run([SEAM6, "--version"]).stdout)


def test_show_without_a_controller(box):
    for command in "show", "monitor":
        assert "seam6 run" in refusal(box, [SEAM6, command])


def test_check_warns_of_an_absent_interface(auto_lab):
    done = auto_lab.node("empty").run(
        [SEAM6, "check", "--print", "-c", auto_lab.file("conf", PROXY)])
    assert "up0 is absent" in done.stderr
    assert "downstream = eth0 eth1\n" in done.stdout


@pytest.mark.parametrize("chain, warns", [
    ("hook forward priority 0; policy drop;", True),
    ("hook forward priority 0; tcp dport 22 drop;", True),
    ("hook forward priority 0; tcp dport 22 accept;", False),
    ("hook input priority 0; policy drop;", False),
])
def test_a_forward_chain_that_drops(auto_home, chain, warns):
    auto_home.box.run("nft -f -", input="table inet wall { chain gate { "
                      f"type filter {chain} }}; }}\n")
    seam6 = auto_home.start().seam6
    for text in seam6.log(), seam6.cli("check", "-c", seam6.config).stderr:
        assert ('chain "gate" of table "wall"' in text) == warns


def test_show(auto_home):
    home = auto_home.ready()
    assert home.a.pings(home.b.global_)
    assert home.seam6.neighbors()[home.b.global_] == {
        "address": home.b.global_, "interface": "eth1",
        "lladdr": home.b.mac(), "state": "reachable"}
    assert home.seam6.cli("show", "ports").stdout == (
        "NAME  LINK  ROLE        DATAPATH  STATE       REASON\n"
        "up0   home  upstream    tc        forwarding  -\n"
        "eth0  home  downstream  tc        forwarding  -\n"
        "eth1  home  downstream  tc        forwarding  -\n")
    assert re.search(r"^forward-unicast +2$",
                     home.seam6.cli("show", "counters").stdout, re.M)


def test_names_stay_text(auto_lab):
    box, name = auto_lab.node("box"), 'é"\\%s'
    seam6 = Seam6(box, arguments=["-u", name, "-d", "eth0"])
    assert seam6.states()[name] == "absent"
    wait_for(lambda: f"{name}: absent" in seam6.log())


def test_bad_clients_block_nothing(auto_lab):
    box = auto_lab.node("box")
    seam6 = Seam6(box, PROXY)

    def client(request):
        sock = box.socket(socket.SOCK_STREAM, socket.AF_UNIX)
        sock.connect("\0seam6")
        sock.sendall(request)
        return sock

    for request in b"\xff\0\n", b"show \n", b"x" * 256:
        assert "error" in json.loads(client(request).recv(999))
    for _ in range(50):
        client(b"")
    assert len(seam6.show("ports")) == 3


def test_the_reference_names_every_counter(auto_lab):
    reference = (ROOT / "docs/counters.md").read_text()
    counters = Seam6(auto_lab.node("box"), PROXY).show("counters")
    assert [name for name in counters if f"`{name}`" not in reference] == []
