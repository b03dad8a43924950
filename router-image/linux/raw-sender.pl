# Sends IPv4 packets with any header. Each line of input is a device's name and a packet in hex. It prints "ready" first.
# The arguments are UDP ports to hold open, so that what is sent to them draws no ICMP error.
# It uses no module, not even strict, because a router image has only the perl binary.

my ($AF_INET, $SOCK_DGRAM, $SOCK_RAW, $IPPROTO_RAW) = (2, 2, 3, 255);
my ($SOL_SOCKET, $SO_BROADCAST, $SO_BINDTODEVICE) = (1, 6, 25);

my @held = map {
  socket(my $socket, $AF_INET, $SOCK_DGRAM, 0) or die "$!\n";
  bind($socket, pack("S n x12", $AF_INET, $_)) or die "$!\n";
  $socket;
} @ARGV;

# Each device has a socket of its own, so that packets that wait for ARP on one cannot block the others.
my %sockets;
sub socket_on {
  my ($device) = @_;
  socket(my $socket, $AF_INET, $SOCK_RAW, $IPPROTO_RAW) or die "$!\n";
  setsockopt($socket, $SOL_SOCKET, $SO_BROADCAST, 1) or die "$!\n";
  setsockopt($socket, $SOL_SOCKET, $SO_BINDTODEVICE, "$device\0") or die "$!\n";
  return $socket;
}

$| = 1;
print "ready\n";
my $MSG_DONTWAIT = 0x40;
while (my $line = <STDIN>) {
  my ($device, $hex) = split " ", $line;
  my $packet = pack("H*", $hex);
  my $destination = pack("S x2 a4 x8", $AF_INET, substr($packet, 16, 4));
  send($sockets{$device} //= socket_on($device), $packet, $MSG_DONTWAIT, $destination);
}
