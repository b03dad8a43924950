// The work of the `simulator` benchmark on ns-3: ten minutes of RIP, with the first link failing after five.
// Its input is the number of routers, and then a pair of router numbers for each link.
// It prints the size of router 0's table at the end, to show that both simulators did the same work.

#include <iostream>
#include <sstream>
#include <vector>

#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/point-to-point-module.h"

using namespace ns3;

static std::vector<Ipv4InterfaceContainer> readLinks(const NodeContainer &routers) {
  PointToPointHelper wire;
  wire.SetChannelAttribute("Delay", StringValue("1ms"));
  wire.SetDeviceAttribute("DataRate", StringValue("1Gbps"));
  Ipv4AddressHelper subnets("10.0.0.0", "255.255.255.0");
  std::vector<Ipv4InterfaceContainer> links;
  for (uint32_t near, far; std::cin >> near >> far; subnets.NewNetwork())
    links.push_back(subnets.Assign(wire.Install(routers.Get(near), routers.Get(far))));
  return links;
}

static void takeDown(Ipv4InterfaceContainer link) {
  for (auto end = link.Begin(); end != link.End(); ++end) end->first->SetDown(end->second);
}

static int countRoutes(Ptr<Node> router) {
  std::stringstream text;
  router->GetObject<Ipv4>()->GetRoutingProtocol()->PrintRoutingTable(Create<OutputStreamWrapper>(&text));
  int count = 0;
  for (std::string row; std::getline(text, row);)
    if (row.compare(0, 3, "10.") == 0) count++;
  return count;
}

int main() {
  uint32_t size;
  std::cin >> size;
  NodeContainer routers(size);
  InternetStackHelper internet;
  internet.SetIpv6StackInstall(false);
  internet.SetRoutingHelper(RipHelper());
  internet.Install(routers);

  Simulator::Schedule(Minutes(5), takeDown, readLinks(routers).front());
  Simulator::Stop(Minutes(10));
  Simulator::Run();
  std::cout << countRoutes(routers.Get(0)) << std::endl;
}
