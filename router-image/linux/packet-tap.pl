# Prints "ready", and then a line for each frame: seconds, microseconds, ifindex, packet type, and the frame in hex.
# The argument is an ifindex, for all frames of that device. For every device, it is "rip", or "other-protocols" for
# the IP packets that go out, except ICMP and IGMP.
# When its input ends, it prints the frames that are still queued, and exits.
# It uses no module, not even strict, because a router image has only the perl binary.

my ($subject) = @ARGV;
my $index = $subject =~ /^\d+$/ ? $subject : 0;
my ($AF_PACKET, $SOCK_RAW, $ETH_P_ALL, $SOL_PACKET, $ADD_MEMBERSHIP, $PROMISC) = (17, 3, 3, 263, 1, 1);
my ($SOL_SOCKET, $SO_RCVBUF, $SO_RCVBUFFORCE, $SO_ATTACH_FILTER, $SIOCGSTAMP) = (1, 8, 33, 26, 0x8906);
my ($MSG_DONTWAIT, $QUEUE_BYTES) = (0x40, 1 << 25);

# Classic BPF for "ip and udp port 520": opcode, jump if true, jump if false, operand.
my @RIP_ONLY = (
  0x28, 0, 0, 12,       # load the EtherType
  0x15, 0, 8, 0x800,    # IPv4?
  0x30, 0, 0, 23,       # load the protocol
  0x15, 0, 6, 17,       # UDP?
  0xb1, 0, 0, 14,       # load the length of the IP header
  0x48, 0, 0, 14,       # load the source port
  0x15, 2, 0, 520,
  0x48, 0, 0, 16,       # load the destination port
  0x15, 0, 1, 520,
  0x06, 0, 0, 65535,    # accept
  0x06, 0, 0, 0,        # drop
);

my @OTHER_PROTOCOLS = (
  0x20, 0, 0, 0xfffff004,    # load the packet type
  0x15, 0, 10, 4,            # outgoing?
  0x28, 0, 0, 12,            # load the EtherType
  0x15, 0, 3, 0x800,         # IPv4?
  0x30, 0, 0, 23,            # load the protocol
  0x15, 6, 0, 1,             # ICMP?
  0x15, 5, 4, 2,             # IGMP?
  0x15, 0, 4, 0x86dd,        # IPv6?
  0x30, 0, 0, 20,            # load the next header
  0x15, 2, 0, 58,            # ICMPv6?
  0x15, 1, 0, 0,             # hop-by-hop options, as before MLD?
  0x06, 0, 0, 65535,         # accept
  0x06, 0, 0, 0,             # drop
);

# A socket for all protocols gets an incoming frame before the link's loss drops it, and a socket for one protocol gets
# it after. So IPv4, ARP and IPv6 each have a socket, and the one for all protocols takes only the rest.
my @PROTOCOLS = (0x800, 0x806, 0x86dd);
my @THE_REST = (
  0x20, 0, 0, 0xfffff004,    # load the packet type
  0x15, 4, 0, 4,             # outgoing?
  0x28, 0, 0, 12,            # load the EtherType
  0x15, 3, 0, $PROTOCOLS[0],
  0x15, 2, 0, $PROTOCOLS[1],
  0x15, 1, 0, $PROTOCOLS[2],
  0x06, 0, 0, 65535,         # accept
  0x06, 0, 0, 0,             # drop
);

sub open_tap {
  my ($protocol, @program) = @_;
  socket(my $socket, $AF_PACKET, $SOCK_RAW, 0) or die "$!\n";
  # Only real root may pass net.core.rmem_max.
  setsockopt($socket, $SOL_SOCKET, $SO_RCVBUFFORCE, $QUEUE_BYTES)
    or setsockopt($socket, $SOL_SOCKET, $SO_RCVBUF, $QUEUE_BYTES);
  if ($index) {
    setsockopt($socket, $SOL_PACKET, $ADD_MEMBERSHIP, pack("i S S x8", $index, $PROMISC, 0)) or die "$!\n";
  }
  if (@program) {
    my $filter = pack("(S C C L)*", @program);
    setsockopt($socket, $SOL_SOCKET, $SO_ATTACH_FILTER, pack("S x![P] P", @program / 4, $filter)) or die "$!\n";
  }
  bind($socket, pack("S n i x12", $AF_PACKET, $protocol, $index)) or die "$!\n";
  # The first call turns timestamps on.
  ioctl($socket, $SIOCGSTAMP, my $stamp = "\0" x 16);
  return { socket => $socket };
}

# Each tap holds its next frame, so that the frames of all can be printed in order of time.
sub read_frame {
  my ($tap) = @_;
  # It fails once each time that its device goes down.
  my $from = recv($tap->{socket}, my $frame, 65535, $MSG_DONTWAIT) // return;
  ioctl($tap->{socket}, $SIOCGSTAMP, my $stamp = "\0" x 16);
  my ($seconds, $microseconds) = unpack("l! l!", $stamp);
  $tap->{time} = $seconds * 1e6 + $microseconds;
  $tap->{line} = join(" ", $seconds, $microseconds, unpack("x4 i x2 C", $from), unpack("H*", $frame)) . "\n";
}

my @taps = $index
  ? ((map { open_tap($_) } @PROTOCOLS), open_tap($ETH_P_ALL, @THE_REST))
  : open_tap($ETH_P_ALL, $subject eq "rip" ? @RIP_ONLY : @OTHER_PROTOCOLS);

$| = 1;
print "ready\n";
my $ending = 0;
while (1) {
  my @empty = grep { !$_->{line} } @taps;
  my $ready = "";
  vec($ready, fileno($_->{socket}), 1) = 1 for @empty;
  vec($ready, 0, 1) = !$ending;
  select($ready, undef, undef, $ending || @empty < @taps ? 0 : undef) >= 0 or next;
  if (vec($ready, 0, 1)) {
    $ending = 1;
    # No more frames come in, or a busy link would never let it end.
    my $nothing = pack("S C C L", 0x06, 0, 0, 0);
    setsockopt($_->{socket}, $SOL_SOCKET, $SO_ATTACH_FILTER, pack("S x![P] P", 1, $nothing)) for @taps;
    next;
  }
  my @readable = grep { vec($ready, fileno($_->{socket}), 1) } @empty;
  read_frame($_) for @readable;
  next if @readable;
  my ($oldest) = sort { $a->{time} <=> $b->{time} } grep { $_->{line} } @taps;
  last unless $oldest;
  print delete $oldest->{line};
}
