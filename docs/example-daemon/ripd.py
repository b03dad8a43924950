"""A small RIPv2 daemon. It converges and repairs, and leaves some of the RFC for you to add."""

import json, os, select, socket, struct, subprocess, time
from contextlib import suppress
from ipaddress import ip_interface, ip_network

PORT, GROUP, INFINITY = 520, "224.0.0.9", 16
REQUEST, RESPONSE = b"\1\2", b"\2\2"  # command and version
ENTRY = struct.Struct("!HH4s4s4sI")  # family, tag, address, mask, next hop, metric
UPDATE, TIMEOUT, GARBAGE = (float(os.environ["RIPBED_" + name]) for name in ("UPDATE", "TIMEOUT", "GARBAGE"))
INTERFACES = os.environ["RIPBED_INTERFACES"].split()

routes = {}  # network: (metric, next hop or None, interface, when it was last set)
changed = set()


def ip(*args):
    return subprocess.run(["ip", *args], capture_output=True, text=True).stdout


def open_socket(name):
    sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, name.encode())
    sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_LOOP, 0)
    membership = struct.pack("4s4si", socket.inet_aton(GROUP), bytes(4), socket.if_nametoindex(name))
    sock.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
    sock.bind(("", PORT))
    return sock


def set_route(network, metric, via, interface):
    old = routes.get(network, (INFINITY, None))
    if metric == old[0] == INFINITY:
        return
    routes[network] = (metric, via, interface, time.monotonic())
    if (metric, via) != old[:2]:
        print(network, "metric", metric, "via", via or interface)
        changed.add(network)
        if via and metric < INFINITY:
            ip("route", "replace", str(network), "via", via, "metric", "120")
        elif old[1]:
            ip("route", "delete", str(network), "metric", "120")


def check_links_and_timers():
    working = {each["ifname"]: each for each in json.loads(ip("-4", "-json", "address")) if "LOWER_UP" in each["flags"]}
    for name, link in working.items():
        for own in link["addr_info"]:
            if name in INTERFACES and own["scope"] == "global":
                set_route(ip_interface((own["local"], own["prefixlen"])).network, 1, None, name)
    # A link that goes down takes its routes out of the kernel, even if it is back at once.
    installed = {ip_network(each["dst"].replace("default", "0.0.0.0/0")) for each in json.loads(ip("-json", "route"))}
    for network, (metric, via, interface, since) in list(routes.items()):
        age = time.monotonic() - since
        if metric == INFINITY and age > GARBAGE:
            del routes[network]
        elif age > TIMEOUT or (via and network not in installed) or interface not in working:
            set_route(network, INFINITY, via, interface)


def send(sock, entries, to):
    packed = [ENTRY.pack(2, 0, net.network_address.packed, net.netmask.packed, bytes(4), m) for net, m in entries]
    for at in range(0, len(packed), 25):
        with suppress(OSError):  # The link may be down.
            sock.sendto(RESPONSE + bytes(2) + b"".join(packed[at : at + 25]), to)


def advertise(sock, name, networks, to=(GROUP, PORT)):
    entries = []
    for network in networks & routes.keys():
        metric, via, interface, _ = routes[network]
        entries.append((network, INFINITY if via and interface == name else metric))  # poisoned reverse
    send(sock, entries, to)


def receive(sock, name):
    packet, (sender, port) = sock.recvfrom(4096)
    if len(packet) % 20 != 4:
        return
    entries = [
        (ip_network((address, bin(int.from_bytes(mask, "big")).count("1")), strict=False), metric)
        for family, _, address, mask, _, metric in ENTRY.iter_unpack(packet[4:])
        if family == 2
    ]
    if packet[:2] == REQUEST and entries:
        send(sock, [(network, routes.get(network, (INFINITY,))[0]) for network, _ in entries], (sender, port))
    elif packet[:2] == REQUEST:
        advertise(sock, name, routes.keys(), (sender, port))
    elif packet[:2] == RESPONSE and port == PORT:
        for network, metric in entries:
            old = routes.get(network, (INFINITY, None))
            if 1 <= metric <= INFINITY and (metric + 1 < old[0] or sender == old[1]):
                set_route(network, min(metric + 1, INFINITY), sender, name)


sockets = {open_socket(name): name for name in INTERFACES if name != "lo"}
next_update = next_check = time.monotonic()
while True:
    if time.monotonic() >= next_check:
        check_links_and_timers()
        next_check = time.monotonic() + UPDATE / 10
    if time.monotonic() >= next_update:
        changed.update(routes)
        next_update += UPDATE
    for sock, name in sockets.items():
        advertise(sock, name, changed)
    changed.clear()
    for sock in select.select(sockets, [], [], max(0, min(next_update, next_check) - time.monotonic()))[0]:
        receive(sock, sockets[sock])
