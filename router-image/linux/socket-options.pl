# Sets options of inherited sockets. Each argument is DESCRIPTOR:LEVEL:NAME:VALUE, with the value in hex.
# It uses no module, not even strict, because a router image has only the perl binary.

my ($SOL_SOCKET, $SO_ATTACH_FILTER) = (1, 26);
# The device or the address has gone meanwhile, or the group is joined already.
my %harmless = map { $_ => 1 } 19, 99, 98;
$SIG{HUP} = "IGNORE";

my %sockets;
for (@ARGV) {
  my ($descriptor, $level, $name, $hex) = split /:/;
  $sockets{$descriptor} or open($sockets{$descriptor}, "+<&=", $descriptor) or die "$!\n";
  my $bytes = pack("H*", $hex);
  my $value = $level == $SOL_SOCKET && $name == $SO_ATTACH_FILTER ? pack("S x![P] P", length($bytes) / 8, $bytes) : $bytes;
  setsockopt($sockets{$descriptor}, $level, $name, $value) or $harmless{$! + 0} or die "$!\n";
}
