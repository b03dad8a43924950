# Relays between its standard streams and the kernel's routing netlink. The argument is the groups to listen to.
# A frame is its length and its kind, in 32 bits each, and then netlink messages. netlink.ts says what the kinds mean.
# It uses no module, not even strict, because a router image has only the perl binary.

my ($groups) = @ARGV;
my ($AF_NETLINK, $SOCK_RAW, $SOL_SOCKET, $SO_RCVBUF, $SOL_NETLINK, $EXT_ACK, $STRICT_CHECK) = (16, 3, 1, 8, 270, 11, 12);
my ($SO_ATTACH_FILTER, $MSG_DONTWAIT, $ENOBUFS, $QUEUE_BYTES) = (26, 0x40, 105, 1 << 26);
my ($ASK, $REFUSALS, $ANSWER, $EVENTS, $OVERFLOW) = (1 .. 5);

# It must outlive a signal to the daemon's process group, to remove the routes. It ends when its input does.
$SIG{$_} = "IGNORE" for qw(HUP INT TERM);

sub open_socket {
  socket(my $socket, $AF_NETLINK, $SOCK_RAW, 0) or die "$!\n";
  setsockopt($socket, $SOL_SOCKET, $SO_RCVBUF, $QUEUE_BYTES);
  # Older kernels have neither, and then give no reasons and do not filter a dump.
  setsockopt($socket, $SOL_NETLINK, $_, 1) for $EXT_ACK, $STRICT_CHECK;
  bind($socket, pack("S x2 L L", $AF_NETLINK, 0, $_[0])) or die "$!\n";
  return $socket;
}

sub reply { print pack("N N", length $_[1], $_[0]), $_[1] }

sub drain {
  my $all = "";
  while (defined recv($_[0], my $messages, 65536, $MSG_DONTWAIT)) { $all .= $messages }
  return $all;
}

my ($requests, $input) = (open_socket(0), "");

# An event names the socket that caused it. This filter, in classic BPF, drops those that name ours.
sub open_events {
  my ($socket, $own) = (open_socket($groups), unpack("x4 N", getsockname($requests)));
  my $filter = pack("(S C C L)4", 0x20, 0, 0, 12, 0x15, 0, 1, $own, 6, 0, 0, 0, 6, 0, 0, 0xffffffff);
  setsockopt($socket, $SOL_SOCKET, $SO_ATTACH_FILTER, pack("S x![P] P", 4, $filter)) or die "$!\n";
  return $socket;
}

my $events = open_events();
binmode STDIN;
binmode STDOUT;
$| = 1;
while (1) {
  my $ready = "";
  vec($ready, $_, 1) = 1 for 0, fileno $events;
  select($ready, undef, undef, undef) > 0 or next;
  if (vec($ready, fileno $events, 1)) {
    my $messages = drain($events);
    my $overflowed = $! == $ENOBUFS;
    # After an overflow the socket still holds stale events. Only a new one is sure to agree with a new dump.
    $events = open_events() if $overflowed;
    reply($overflowed ? $OVERFLOW : $EVENTS, $messages);
  }
  next unless vec($ready, 0, 1);
  sysread(STDIN, $input, 1 << 18, length $input) or last;
  while (length $input >= 8) {
    my ($length, $kind) = unpack("N N", $input);
    last if length $input < 8 + $length;
    my $messages = substr(substr($input, 0, 8 + $length, ""), 8);
    # The kernel has dealt with every message by the time that this returns.
    defined send($requests, $messages, 0) or die "$!\n" if $length;
    my $replies = drain($requests);
    reply($kind == $ASK ? $ANSWER : $REFUSALS, $replies) if $kind == $ASK || length $replies;
  }
}
