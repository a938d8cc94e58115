// Plans a network here and in a running cluster: node use-cluster.mjs NETWORK
import { ClusterClient, planNetwork, readNetwork, withDemands } from "sentinel";

const { network, demands } = await readNetwork(process.argv[2]);
const [{ name: circuit, settled }] = (await planNetwork(network, demands)).failures;
console.log(`here: ${settled.maxUtilization.toFixed(3)} if ${circuit} fails`);

const name = "example";
const cluster = new ClusterClient();
const { info } = await cluster.topology.putNetwork(withDemands({ name, network, planOnly: true }, demands));
for await (const { finished } of cluster.failurePlanner.watchPlans({ name }))
  if (finished && info && finished.revision >= info.revision) break;
const { failure } = await cluster.failurePlanner.getFailure({ name, circuit });
console.log(`in the cluster: ${failure?.settled?.maxUtilization.toFixed(3)} if ${circuit} fails`);
cluster.close();
