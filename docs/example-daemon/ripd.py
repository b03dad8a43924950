"""A small RIPv2 daemon. It converges and repairs, and leaves some of the RFC for you to add."""

import json, os, select, socket, struct, subprocess, time
from ipaddress import ip_interface, ip_network

PORT, GROUP, INFINITY = 520, "224.0.0.9", 16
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
    working = [each for each in json.loads(ip("-4", "-json", "address")) if "LOWER_UP" in each["flags"]]
    for link in working:
        for own in link["addr_info"]:
            if link["ifname"] in INTERFACES and own["scope"] == "global":
                set_route(ip_interface((own["local"], own["prefixlen"])).network, 1, None, link["ifname"])
    for network, (metric, via, interface, since) in list(routes.items()):
        age = time.monotonic() - since
        if metric == INFINITY and age > GARBAGE:
            del routes[network]
        elif age > TIMEOUT or interface not in [link["ifname"] for link in working]:
            set_route(network, INFINITY, via, interface)


def advertise(sock, name, networks, to=GROUP):
    entries = []
    for network in networks & routes.keys():
        metric, via, interface, _ = routes[network]
        metric = INFINITY if via and interface == name else metric  # poisoned reverse
        entries.append(ENTRY.pack(2, 0, network.network_address.packed, network.netmask.packed, bytes(4), metric))
    for at in range(0, len(entries), 25):
        try:
            sock.sendto(b"\2\2\0\0" + b"".join(entries[at : at + 25]), (to, PORT))
        except OSError:
            pass  # The link is down.


def receive(sock, name):
    packet, (sender, port) = sock.recvfrom(4096)
    if packet[:2] == b"\1\2":
        advertise(sock, name, routes.keys(), sender)
    if packet[:2] != b"\2\2" or port != PORT or len(packet) % 20 != 4:
        return
    for family, _, address, mask, _, metric in ENTRY.iter_unpack(packet[4:]):
        if family == 2 and 1 <= metric <= INFINITY:
            network = ip_network((address, bin(int.from_bytes(mask, "big")).count("1")), strict=False)
            metric, old = min(metric + 1, INFINITY), routes.get(network, (INFINITY, None))
            if metric < old[0] or sender == old[1]:
                set_route(network, metric, sender, name)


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
